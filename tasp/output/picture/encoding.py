"""A scene as the content of a file. Only PNG and PDF load the libraries that draw them."""

from tasp.output.picture.scene import Scene
from tasp.output.picture.svg import to_svg


def encoded(scene: Scene, format: str, *, hasty: bool = False) -> bytes:
    if format == "svg":
        return to_svg(scene).encode()
    from tasp.output.picture.canvas import to_bytes

    return to_bytes(scene, "png" if format == "png" else "pdf", hasty=hasty)
