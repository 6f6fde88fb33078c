#!/usr/bin/env bash
# Freezes a release: records what its binary and its crates do with a new folder of tests/release.
set -euo pipefail

if [[ $# -ne 3 ]]; then
    echo "usage: $0 RELEASED_BINARY RELEASED_SOURCES FOLDER" >&2
    exit 2
fi
tool=$(realpath "$1")
sources=$(realpath "$2")
folder=$(realpath "$3")
if [[ -e $folder/recorded || -e $folder/SHA256SUMS ]]; then
    echo "$folder has been recorded already: give the new release a folder of its own" >&2
    exit 1
fi
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The folder gets nothing until every part has been recorded.
cp -r "$folder" "$work/corpus"
mkdir "$work/corpus/recorded"

# Rustdoc's JSON is unstable: the reader knows the form that Rust 1.95 writes. It needs the hidden items too, since
# some public ones are defined in hidden modules.
target=target/record-release
rm -rf "$target/doc"
RUSTC_BOOTSTRAP=1 RUSTDOCFLAGS='-Zunstable-options --output-format json --document-hidden-items' \
    cargo doc --manifest-path "$sources/Cargo.toml" --target-dir "$target" --workspace --lib --no-deps --locked
python3 -B tests/compatibility/recorder/public_items.py "$target/doc" "$sources" "$work/corpus"
cargo run --example record-release -- "$tool" "$work/corpus"
cp -r "$work/corpus/recorded" "$folder"

cd "$folder"
find . -type f -printf '%P\0' | LC_ALL=C sort -z | xargs -0 sha256sum > "$work/SHA256SUMS"
cp "$work/SHA256SUMS" .
echo "Add this folder to RELEASES in tests/compatibility/mod.rs, with $(sha256sum < SHA256SUMS | cut -d' ' -f1)"
