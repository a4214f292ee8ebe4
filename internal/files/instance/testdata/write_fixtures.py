"""Save the tiny instance in the forms that NumPy users produce, valid and not.

Run it on x86 (for the long double) with NumPy installed. It writes good/ and bad/ beside itself.
"""

import io
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

HERE = Path(__file__).resolve().parent
SIGNS = ("code", "message", "image")


def saved(arrays: Arrays, compress: bool = False) -> bytes:
    out = io.BytesIO()
    save: Any = np.savez_compressed if compress else np.savez
    save(out, **arrays)
    return out.getvalue()


def member(array: NDArray[Any], version: tuple[int, int] = (1, 0)) -> bytes:
    out = io.BytesIO()
    np.lib.format.write_array(out, array, version=version)
    return out.getvalue()


def zipped(members: dict[str, bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name + ".npy"), data)
    return out.getvalue()


def good(tiny: Arrays) -> dict[str, bytes]:
    code, observed = tiny["code"], tiny["observed"]
    bits = {name: tiny[name] > 0 for name in SIGNS}
    forms: dict[str, Arrays] = {
        "bool": bits,
        "zero_one_float": {name: a.astype(float) for name, a in bits.items()},
        "fortran": {"code": np.asfortranarray(code)},
        "transposed": {"code": np.ascontiguousarray(code.T)},
        "transposed_view": {"code": code.T},
        "column": {name: a[:, None] for name, a in tiny.items() if name != "code"},
        "row": {name: a[None, :] for name, a in tiny.items() if name != "code"},
        "grid": {"observed": observed.reshape(3, 4)},
        "grid_fortran": {
            name: np.asfortranarray(tiny[name].reshape(*tiny[name].shape[:-1], 3, 4))
            for name in ("code", "observed", "image")
        },
        "extra_arrays": {"notes": np.array({"by": "a script"}, dtype=object)},
        "whole_observed": {"observed": np.round(observed).astype(np.int16)},
    }
    for order, suffix in (("<", ""), (">", "_big_endian")):
        for size in (1, 2, 4, 8) if order == "<" else (2, 4, 8):
            forms[f"int{8 * size}{suffix}"] = {
                name: tiny[name].astype(f"{order}i{size}") for name in SIGNS
            }
            forms[f"uint{8 * size}{suffix}"] = {
                name: a.astype(f"{order}u{size}") for name, a in bits.items()
            }
        for size in (2, 4, 8, 16):
            forms[f"float{8 * size}{suffix}"] = {
                name: a.astype(f"{order}f{size}") for name, a in tiny.items()
            }
    files = {name: saved(tiny | change) for name, change in forms.items()}
    files["compressed"] = saved(tiny, compress=True)
    files["no_truth"] = saved({"code": code, "observed": observed})
    for major in (2, 3):
        files[f"npy_version_{major}"] = zipped(
            {name: member(a, (major, 0)) for name, a in tiny.items()}
        )
    return files


def bad(tiny: Arrays) -> dict[str, bytes]:
    code, observed = tiny["code"], tiny["observed"]

    def changed(array: NDArray[Any], index: int, value: float) -> NDArray[Any]:
        array = array.astype(float)
        array.flat[index] = value
        return array

    forms: dict[str, Arrays] = {
        "nan": {"observed": changed(observed, 3, np.nan)},
        "infinite": {"observed": changed(observed, 3, -np.inf).astype(np.float16)},
        "out_of_range": {"observed": changed(observed, 3, 1e300)},
        "pickled": {"code": code.astype(object)},
        "complex": {"observed": observed + 0j},
        "text": {"message": np.array("hello")},
        "structured": {"observed": np.zeros(12, dtype=[("y", float)])},
        "scaled_code": {"code": code / 2},
        "three_values": {"code": changed(code, 14, 0)},
        "grey_image": {"image": 255 * (tiny["image"] > 0)},
        "empty": {"observed": observed[:0]},
        "short_observed": {"observed": observed[:11], "image": tiny["image"][:11]},
        "short_message": {"message": tiny["message"][:7]},
        "two_grids": {
            "observed": observed.reshape(3, 4),
            "image": tiny["image"].reshape(4, 3),
        },
        "newer_version": {"spinmark_instance": np.array(2)},
    }
    files = {name: saved(tiny | change) for name, change in forms.items()}
    files["unnamed"] = saved({"arr_0": code, "arr_1": observed})
    files["single_array"] = member(observed)

    whole = saved(tiny)
    data = whole.index(observed.tobytes())
    files["truncated"] = whole[: data + 40]
    files["corrupt"] = whole[:data] + bytes([whole[data] ^ 1]) + whole[data + 1 :]

    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "|i1", "fortran_order": False, "shape": (10**15, 12)}
    )
    files["huge_header"] = zipped(
        {"code": header.getvalue() + code.tobytes(), "observed": member(observed)}
    )
    return files


def main() -> None:
    tiny = dict(np.load(HERE.parents[2] / "testdata" / "tiny.npz"))
    for folder, files in (("good", good(tiny)), ("bad", bad(tiny))):
        (HERE / folder).mkdir(exist_ok=True)
        for name, data in files.items():
            (HERE / folder / f"{name}.npz").write_bytes(data)


if __name__ == "__main__":
    main()
