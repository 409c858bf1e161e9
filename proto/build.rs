//! Compiles the .proto files with protox, so that building needs no `protoc`.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=forthwith");
    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_source_info(true).open_files([
        "forthwith/v1/jobs.proto",
        "forthwith/v1/leases.proto",
        "forthwith/v1/attachments.proto",
    ])?;
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin"), compiler.encode_file_descriptor_set())?;
    tonic_prost_build::configure()
        .build_transport(false)
        .codec_path("crate::codec::BoundedCodec")
        .bytes(".forthwith.v1")
        .message_attribute(".forthwith.v1.Job", "#[derive(serde::Serialize)]")
        .message_attribute(".forthwith.v1.Gain", "#[derive(serde::Serialize)]")
        .message_attribute(".forthwith.v1.Worker", "#[derive(serde::Serialize)]")
        .field_attribute(".forthwith.v1.Job.state", "#[serde(serialize_with = \"crate::convert::state_name\")]")
        .compile_fds(compiler.file_descriptor_set())?;
    Ok(())
}
