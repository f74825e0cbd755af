"""Encoders of replies. Generated from the schema by `make generate`: do not edit."""

from struct import pack

from chromatrix_firmware.wire import pack_integers, pack_text, pack_texts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def encode_done() -> bytes:
    return pack("<B", 0x80)


def encode_identity(
    protocol_version: "int",
    record_format: "int",
    firmware_version: "str",
    serial_number: "str",
    sensor: "str",
    channels: "int",
    max_request: "int",
    max_text: "int",
    max_matrices: "int",
    max_calibrations: "int",
    max_luts: "int",
    max_lut_size: "int",
) -> bytes:
    return (
        pack("<BBB", 0x81, protocol_version, record_format)
        + pack_text(firmware_version)
        + pack_text(serial_number)
        + pack_text(sensor)
        + pack(
            "<BHBBBBB",
            channels,
            max_request,
            max_text,
            max_matrices,
            max_calibrations,
            max_luts,
            max_lut_size,
        )
    )


def encode_reading(
    XYZ: "Sequence[int]",
    flags: "int",
    exposure_us: "int",
    gain: "int",
    samples: "int",
    raw: "Sequence[int]",
    applied: "bytes",
) -> bytes:
    return (
        pack("<B3qHIIH", 0x90, XYZ[0], XYZ[1], XYZ[2], flags, exposure_us, gain, samples)
        + pack_integers("I", raw)
        + applied
    )


def encode_selection(
    flags: "int",
    calibration_id: "int",
    matrix_id: "int",
    dark: "Sequence[int]",
    calibration: "str",
    observer: "str",
    matrix: "str",
) -> bytes:
    return (
        pack("<BHII", 0x91, flags, calibration_id, matrix_id)
        + pack_integers("I", dark)
        + pack_text(calibration)
        + pack_text(observer)
        + pack_text(matrix)
    )


def encode_streamed_reading(number: "int", time_us: "int", reading: "bytes") -> bytes:
    return pack("<BIQ", 0x92, number, time_us) + reading


def encode_flicker(frequency: "int", percent: "int", interval_us: "int") -> bytes:
    return pack("<BIHI", 0x93, frequency, percent, interval_us)


def encode_coefficients(coefficients: "Sequence[int]") -> bytes:
    return pack("<B", 0x94) + pack_integers("q", coefficients)


def encode_record_list(total: "int", kinds: "Sequence[int]", names: "Sequence[str]") -> bytes:
    return pack("<BH", 0xA0, total) + pack_integers("B", kinds) + pack_texts(names)


def encode_record_chunk(size: "int", data: "bytes") -> bytes:
    return pack("<BI", 0xA1, size) + data


def encode_space(free_bytes: "int") -> bytes:
    return pack("<BI", 0xA2, free_bytes)


def encode_lut_value(values: "Sequence[int]", scale: "int") -> bytes:
    return pack("<B3Iq", 0xB0, values[0], values[1], values[2], scale)


def encode_verdict(
    passed: "int", delta_e: "int", tolerance: "int", expected: "Sequence[int]", reading: "bytes"
) -> bytes:
    return (
        pack("<BBII3q", 0xB1, passed, delta_e, tolerance, expected[0], expected[1], expected[2])
        + reading
    )


def encode_recognition(name: "str") -> bytes:
    return pack("<B", 0xC0) + pack_text(name)


def encode_working() -> bytes:
    return pack("<B", 0xFE)


def encode_failure(error: "int", detail: "str") -> bytes:
    return pack("<BB", 0xFF, error) + pack_text(detail)
