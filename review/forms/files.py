"""Files into the desk, and out of it."""

from fastapi.responses import Response
from starlette.datastructures import FormData, UploadFile

from kapma.jobs.files import UserFile
from kapma.tables.formats.workbook import is_workbook

_MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
}


def uploaded(form: FormData, name: str) -> UserFile | None:
    file = form.get(name)
    return UserFile(file.filename, file.file.read()) if isinstance(file, UploadFile) and file.filename else None


def format_like(book: UserFile) -> str:
    return "xlsx" if is_workbook(book.data) else "csv"


def download(data: bytes, stem: str, format: str) -> Response:
    """`stem` goes into a header, so it must not be a user's text."""
    headers = {"content-disposition": f'attachment; filename="{stem}.{format}"'}
    return Response(data, media_type=_MEDIA_TYPES.get(format, "application/octet-stream"), headers=headers)
