//! Protobuf that cannot exhaust its reader. Two bytes on the wire can be an empty item of 56 in memory, so a cap on
//! a message's size is not enough: its fields are counted before it is decoded.

use std::marker::PhantomData;

use forthwith_forth::Task;
use prost::Message;
use prost::bytes::Buf;
use prost::encoding::{DecodeContext, decode_key, skip_field};
use tonic::Status;
use tonic::codec::{BufferSettings, Codec, DecodeBuf, Decoder};
use tonic_prost::{ProstCodec, ProstEncoder};

/// Only outer fields count, so no inner message may repeat a message or a string.
const MAX_FIELDS: usize = 2 * Task::MAX_ITEMS;

#[derive(Default)]
pub(crate) struct BoundedCodec<Out, In>(PhantomData<(Out, In)>);

impl<Out: Message + 'static, In: Message + Default + 'static> Codec for BoundedCodec<Out, In> {
    type Encode = Out;
    type Decode = In;
    type Encoder = ProstEncoder<Out>;
    type Decoder = BoundedCodec<(), In>;

    fn encoder(&mut self) -> Self::Encoder {
        ProstCodec::<Out, In>::raw_encoder(BufferSettings::default())
    }

    fn decoder(&mut self) -> Self::Decoder {
        BoundedCodec(PhantomData)
    }
}

impl<In: Message + Default> Decoder for BoundedCodec<(), In> {
    type Item = In;
    type Error = Status;

    fn decode(&mut self, source: &mut DecodeBuf<'_>) -> Result<Option<In>, Status> {
        let bytes = source.copy_to_bytes(source.remaining());
        let malformed = |error: prost::DecodeError| Status::invalid_argument(error.to_string());
        let mut rest = &bytes[..];
        for _ in 0..MAX_FIELDS {
            if rest.is_empty() {
                return In::decode(bytes).map(Some).map_err(malformed);
            }
            let (tag, wire_type) = decode_key(&mut rest).map_err(malformed)?;
            skip_field(wire_type, tag, &mut rest, DecodeContext::default()).map_err(malformed)?;
        }
        Err(Status::invalid_argument(format!("too many items or other fields: the limit is {}", Task::MAX_ITEMS)))
    }
}
