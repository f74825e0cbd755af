"""Records: listing, transfer in chunks, and changes that take effect together."""

from chromatrix_firmware.codec import errors, replies, requests
from chromatrix_firmware.codec.constants import DOWNLOAD_CHUNK, NAMES_PER_PAGE
from chromatrix_firmware.dispatch import handles
from chromatrix_firmware.refusal import Refusal
from chromatrix_firmware.validation import require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from chromatrix_firmware.device import Device

_UPLOAD = "upload"
_SEEK_END = 2


class _Upload:
    def __init__(self, kind: int, name: str, size: int) -> None:
        self.kind = kind
        self.name = name
        self.size = size
        self.received = 0


@handles(requests.LIST_RECORDS)
def list_records(device: "Device", kind: int, start: int) -> bytes:
    page = []
    total = 0
    for key in device.store.keys(kind):
        if start <= total < start + NAMES_PER_PAGE:
            page.append(key)
        total += 1
    return replies.encode_record_list(total, [key[0] for key in page], [key[1] for key in page])


@handles(requests.READ_RECORD)
def read_record(device: "Device", kind: int, name: str, offset: int) -> bytes:
    with device.store.open(kind, name) as file:
        size = file.seek(0, _SEEK_END)
        require(offset <= size, "the offset is past the end of the record")
        file.seek(offset)
        return replies.encode_record_chunk(size, file.read(DOWNLOAD_CHUNK))


@handles(requests.GET_SPACE)
def get_space(device: "Device") -> bytes:
    return replies.encode_space(device.store.free_bytes())


@handles(requests.BEGIN_UPLOAD)
def begin_upload(device: "Device", kind: int, name: str, size: int) -> bytes:
    device.scratch.pop(_UPLOAD, None)
    device.store.drop_draft()
    device.library.admit(kind, name, size)
    device.store.start_draft()
    device.scratch[_UPLOAD] = _Upload(kind, name, size)
    return replies.encode_done()


@handles(requests.UPLOAD_CHUNK)
def upload_chunk(device: "Device", offset: int, data: bytes) -> bytes:
    upload = _take_upload(device)
    if offset != upload.received or offset + len(data) > upload.size:
        raise Refusal(errors.OUT_OF_ORDER, "the chunk is not the next one")
    device.store.write_draft(data)
    upload.received += len(data)
    device.scratch[_UPLOAD] = upload
    return replies.encode_done()


@handles(requests.FINISH_UPLOAD)
def finish_upload(device: "Device") -> bytes:
    upload = _take_upload(device)
    try:
        if upload.received != upload.size:
            raise Refusal(errors.OUT_OF_ORDER, "part of the record has not been sent")
        device.library.adopt_draft(upload.kind, upload.name)
    finally:
        device.store.drop_draft()
    return replies.encode_done()


@handles(requests.DELETE_RECORD)
def delete_record(device: "Device", kind: int, name: str) -> bytes:
    device.library.delete(kind, name)
    return replies.encode_done()


@handles(requests.BEGIN_CHANGES)
def begin_changes(device: "Device") -> bytes:
    device.library.abandon()
    device.store.begin()
    return replies.encode_done()


@handles(requests.END_CHANGES)
def end_changes(device: "Device", commit: int) -> bytes:
    if not commit:
        device.library.abandon()
    elif device.store.is_staging:
        device.library.commit()
    else:
        raise Refusal(errors.OUT_OF_ORDER, "no changes are being held back")
    return replies.encode_done()


@handles(requests.UNLOCK_FACTORY)
def unlock_factory(device: "Device", serial_number: str) -> bytes:
    require(serial_number == device.board.serial_number, "that is another unit's serial number")
    device.library.factory_unlocked = True
    return replies.encode_done()


def _take_upload(device: "Device") -> _Upload:
    """An upload that is not put back is over. So is one whose draft another write has used."""
    upload = device.scratch.pop(_UPLOAD, None)
    if not isinstance(upload, _Upload) or not device.store.has_draft:
        raise Refusal(errors.OUT_OF_ORDER, "no upload is under way")
    return upload
