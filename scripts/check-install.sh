#!/usr/bin/env bash
# Installs the committed tree in both ways that users do, removes the sources, and builds and simulates a graph with each
# binary, from an empty cache. The two must give the same firmware. It compiles the tool twice, so `make test` leaves it out.
set -euo pipefail

repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git clone --quiet "$repository" checkout

echo "== cargo install --git"
cargo install --locked --git "file://$work/checkout" --root from-git --target-dir target sdf-alloc

echo "== cargo package"
(cd checkout && cargo package --workspace --locked --no-verify --quiet --target-dir ../target)
mkdir packages
patches=()
for crate in target/package/*.crate; do
    tar -xzf "$crate" -C packages
    folder=$(basename "$crate" .crate)
    name=${folder%-*}
    # Stands in for the registry, which does not have our crates.
    [ "$name" = sdf-alloc ] || patches+=(--config "patch.crates-io.$name.path=\"$work/packages/$folder\"")
done
cp -r checkout/graphs/own-effects examples
rm -rf checkout
cargo install --path packages/sdf-alloc-* --root from-packages --target-dir target "${patches[@]}"
rm -rf packages target

for way in from-git from-packages; do
    echo "== $way"
    cp -r examples "$way/empty"
    (
        cd "$way/empty"
        export SDF_ALLOC_CACHE=../cache
        ../bin/sdf-alloc sim duck.ron --tail 0 -o duck.wav
        ../bin/sdf-alloc duck.ron >/dev/null
        ../bin/sdf-alloc fpga duck.ron --out-dir quartus
    )
done
diff --recursive from-git/empty from-packages/empty
echo "Both installations work, and give the same firmware."
