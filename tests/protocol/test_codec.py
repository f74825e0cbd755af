"""The generated codec against construct."""

import dataclasses

import construct
import pytest
from construct_typed import csfield
from hypothesis import given, settings, strategies as st

from chromatrix_firmware.codec import records, replies, requests
from chromatrix_protocol.fields import Layout, ProtocolError
from chromatrix_protocol.generator.codec import decoder, encoder, function_name, module
from chromatrix_protocol.generator.shapes import fields_of
from chromatrix_protocol.message import MESSAGES, Message, Reply, Request, decode
from chromatrix_protocol.messages.measurement import SelectMatrix
from chromatrix_protocol.messages.session import Done
from tests.protocol.layouts import LAYOUTS, instances

every_layout = pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)


def generated(verb, layout):
    """The firmware's own function; or, for the direction it never needs, a fresh one."""
    name = f"{verb}_{function_name(layout)}"
    home = records
    if issubclass(layout, Message):
        home = requests if issubclass(layout, Request) else replies
    namespace = dict(vars(home))
    if name not in namespace:
        exec(module("", [{"decode": decoder, "encode": encoder}[verb](layout)]), namespace)
    return namespace[name]


def values(message):
    return tuple(getattr(message, field.name) for field in dataclasses.fields(message))


@every_layout
def test_construct_and_the_firmware_agree_both_ways(layout):
    decode_it, encode_it = generated("decode", layout), generated("encode", layout)
    parse = decode if issubclass(layout, Message) else layout.from_bytes

    @settings(max_examples=25)
    @given(instances(layout))
    def agree(message):
        assert decode_it(message.to_bytes()) == values(message)
        assert parse(bytes(encode_it(*values(message)))) == message

    agree()


@every_layout
def test_both_refuse_a_message_that_is_cut_short(layout):
    decode_it = generated("decode", layout)

    @settings(max_examples=5)
    @given(instances(layout), st.data())
    def refuse(message, data):
        tail = b"".join(message[f.name] for f in fields_of(layout) if f.item == "rest")
        if size := len(message.to_bytes()) - len(tail):
            short = message.to_bytes()[: data.draw(st.integers(0, size - 1))]
            with pytest.raises(ValueError, match=r"too short|wrong length"):
                decode_it(short)
            with pytest.raises(ProtocolError):
                layout.from_bytes(short)

    refuse()


def test_the_firmware_refuses_surplus_bytes_and_the_host_ignores_them():
    with pytest.raises(ValueError, match="too long"):
        requests.decode_select_matrix(b"\x01ab")
    assert decode(b"\x80a field from a later release") == Done()


@pytest.mark.parametrize("text", [b"\xff", b"\xc0\x80", b"\xed\xa0\x80", b"a" * 65])
def test_both_refuse_text_that_is_too_long_or_not_utf8(text):
    body = bytes([len(text)]) + text
    with pytest.raises(ValueError, match="a text"):
        requests.decode_select_matrix(body)
    with pytest.raises(ProtocolError):
        SelectMatrix.from_bytes(body)


def test_every_request_has_a_handler():
    from chromatrix_firmware import instrument  # noqa: F401
    from chromatrix_firmware.dispatch import HANDLERS

    assert set(HANDLERS) == {code for code, it in MESSAGES.items() if issubclass(it, Request)}


def test_a_code_cannot_be_taken_twice():
    with pytest.raises(TypeError, match="has the code of Done"):

        class Again(Reply, code=Done.code):
            pass


def test_a_float_field_cannot_reach_the_firmware():
    class Floating(Layout):
        value: float = csfield(construct.Float32l)

    with pytest.raises(TypeError, match="no codec for the field 'value'"):
        fields_of(Floating)
