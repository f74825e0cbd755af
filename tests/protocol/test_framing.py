"""The host's parser and the firmware's receiver, held to the same behaviour."""

import pytest
from hypothesis import given, strategies as st

from chromatrix_firmware.link import Receiver, to_wire
from chromatrix_protocol.constants import MAX_REQUEST
from chromatrix_protocol.framing import Frame, FrameParser, Junk

LONGEST = MAX_REQUEST - 6
awkward = st.lists(st.sampled_from(b"\n}\x03*]#\0\xff"), min_size=1, max_size=LONGEST).map(bytes)
frames = st.builds(Frame, st.integers(0, 0xFFFF), st.binary(min_size=1, max_size=LONGEST) | awkward)


def host_receives(pieces):
    parser = FrameParser(MAX_REQUEST)
    return [event for piece in pieces for event in parser.feed(piece) if isinstance(event, Frame)]


def firmware_receives(pieces):
    receiver = Receiver()
    found = [frame for piece in pieces for frame in receiver.feed(piece)]
    return [Frame(int.from_bytes(frame[:2], "little"), frame[2:-4]) for frame in found]


def firmware_sends(frame):
    return bytes(to_wire(frame.sequence.to_bytes(2, "little"), frame.message))


receivers = pytest.mark.parametrize("receive", [host_receives, firmware_receives])
senders = pytest.mark.parametrize("send", [Frame.to_bytes, firmware_sends])


def test_a_frame_has_the_documented_bytes():
    # The CRC-32 of "123456789" is the well-known check value 0xCBF43926.
    assert Frame(0x3231, b"3456789").to_bytes() == b"\n123456789\x26\x39\xf4\xcb\n"


@senders
@receivers
@given(sent=st.lists(frames, max_size=3), size=st.sampled_from([1, 7, 10_000]))
def test_frames_arrive_whatever_the_pieces(send, receive, sent, size):
    wire = b"".join(map(send, sent))
    assert receive(wire[i : i + size] for i in range(0, len(wire), size)) == sent


@senders
@given(frames)
def test_no_frame_holds_ctrl_c_or_fills_a_usb_packet_or_overfills_the_picos_buffer(send, frame):
    wire = send(frame)
    assert b"\x03" not in wire
    assert len(wire) % 64
    assert len(wire) <= 511


@senders
def test_a_frame_of_exactly_64_bytes_is_padded(send):
    # 2 flags, 2 of sequence, 56 of message and a CRC that needs no escape.
    frame = next(
        f for n in range(0x41, 0x5B) if b"}" not in send(f := Frame(0x4141, bytes([n]) * 56))
    )
    assert len(send(frame)) == 65
    assert send(frame).endswith(b"\n\n")


@given(frames)
def test_a_request_holds_nothing_that_a_repl_acts_on(frame):
    assert min(frame.to_bytes().strip(b"\n")) >= 0x20


@receivers
@pytest.mark.parametrize(
    "junk",
    [b"AT\r", b"AT+GCAP\r\n", b"MicroPython v1.27.0 on 2025-12-09\r\n>>> ", b"}", b"x" * 9999],
)
def test_a_modem_probe_or_a_banner_is_no_frame_and_spoils_none(receive, junk):
    frame = Frame(7, b"\x01\x01")
    assert receive([junk, frame.to_bytes(), junk]) == [frame]


@receivers
@given(frame=frames, data=st.data())
def test_a_changed_byte_never_gives_another_frame(receive, frame, data):
    wire = bytearray(frame.to_bytes())
    wire[data.draw(st.integers(0, len(wire) - 1))] ^= data.draw(st.integers(1, 255))
    assert receive([bytes(wire)]) in ([], [frame])


@receivers
def test_a_frame_past_the_limit_is_dropped(receive):
    longest, too_long = Frame(1, b"a" * LONGEST), Frame(2, b"a" * (LONGEST + 1))
    assert receive([too_long.to_bytes(), longest.to_bytes()]) == [longest]


def test_endless_junk_takes_bounded_memory():
    parser = FrameParser(limit=100)
    for _ in range(1000):
        assert parser.feed(b"x" * 1000) == []
    assert parser.feed(b"\n") == [Junk(b"x" * 201)]
