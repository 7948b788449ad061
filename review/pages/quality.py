"""The parser's accuracy against approvals, and their export as labelled samples."""

import io
import zipfile

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse, Response

from kapma.jobs.labels import quality, sample_files
from kapma.review.desk import desk_of

router = APIRouter()


@router.get("/quality")
def show(request: Request) -> HTMLResponse:
    desk = desk_of(request)
    with desk.store() as store:
        measured = quality(store)
    return desk.page(request, "quality.html", quality=measured, score=measured.score)


@router.get("/labels.zip")
def labels(request: Request) -> Response:
    packed = io.BytesIO()
    with desk_of(request).store() as store, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in sample_files(store):
            archive.writestr(name, data)
    headers = {"content-disposition": 'attachment; filename="kapma-labels.zip"'}
    return Response(packed.getvalue(), media_type="application/zip", headers=headers)
