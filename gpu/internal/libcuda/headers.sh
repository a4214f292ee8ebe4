#!/bin/sh
# Usage: headers.sh DIR
# Puts a cuda.h of CUDA 12 into DIR: an installed one, or else the pinned one from NVIDIA's wheel.
# The stand-in driver also needs the cuda_occupancy.h beside it.
# gorgonia.org/cu does not compile against CUDA 13's header, but the program runs on its drivers.
set -eu
out=$1
wheel=nvidia-cuda-runtime-cu12==12.9.79
sha256=25bba2dfb01d48a9b59ca474a1ac43c6ebf7011f1b0b8cc44f54eb6ac48a96c3
mkdir -p "$out"

for root in "${CUDA_HOME:-}" "${CUDA_PATH:-}" /usr/local/cuda /usr/local/cuda-12* /opt/cuda /usr; do
	if [ -n "$root" ] && grep -Eqs '^#define CUDA_VERSION 12[0-9]{3}' "$root/include/cuda.h"; then
		echo "using $root/include/cuda.h"
		[ ! -f "$root/include/cuda_occupancy.h" ] || cat "$root/include/cuda_occupancy.h" >"$out/cuda_occupancy.h"
		cat "$root/include/cuda.h" >"$out/cuda.h"
		exit
	fi
done

fail() {
	echo "No cuda.h of CUDA 12 is installed, and $1." >&2
	echo "Or set CUDA_HOME to a CUDA 12 toolkit (on a cluster: module load cuda/12)." >&2
	exit 1
}
python3 -m pip --version >/dev/null 2>&1 || fail "fetching one needs pip. Install it (Debian: python3-pip)"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
echo "fetching cuda.h from $wheel"
echo "$wheel --hash=sha256:$sha256" >"$work/requirements.txt"
# The header is the same on every platform, so one wheel serves them all.
python3 -m pip download --quiet --no-deps --only-binary :all: --platform manylinux2014_x86_64 \
	--require-hashes -r "$work/requirements.txt" -d "$work" || fail "pip could not fetch one. Check the network"
python3 -m zipfile -e "$work"/*.whl "$work"
mv "$work/nvidia/cuda_runtime/include/cuda_occupancy.h" "$work/nvidia/cuda_runtime/include/cuda.h" "$out"
