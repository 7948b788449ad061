"""The JSON Schemas that other systems program against."""

from typing import Any

from .request import Adjustment, AdjustmentRequest
from .result import Result


def json_schemas() -> dict[str, dict[str, Any]]:
    """The schemas by name. A request is described as it may be written, the others as kapma writes them."""
    schemas = {
        "result": Result.model_json_schema(mode="serialization"),
        "request": AdjustmentRequest.model_json_schema(),
        "adjustment": Adjustment.model_json_schema(mode="serialization"),
    }
    return {
        name: {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "$id": f"urn:kapma:{name}:{schema['properties']['schema_version']['const']}",
            **schema,
        }
        for name, schema in schemas.items()
    }
