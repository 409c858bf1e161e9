#!/bin/sh
# Lays out the image's files in a folder: the two programs, the libraries that they load, and the public
# certificate authorities. A builder that has the programs on its PATH already is spared the compiling.
set -eu
root=$1/root
mkdir -p "$root/bin" "$1/state"

if ! command -v coordinator > /dev/null; then
    cargo build --release --locked
    PATH=$PWD/target/release:$PATH
fi
for name in coordinator worker; do
    program=$(command -v $name)
    cp "$program" "$root/bin/"
    for library in $(ldd "$program" | grep -o '/[^ ]*'); do
        cp --dereference --parents "$library" "$root"
    done
done
if [ -f /etc/ssl/certs/ca-certificates.crt ]; then
    cp --parents /etc/ssl/certs/ca-certificates.crt "$root"
fi
