"""The web desk: forms in, pages out. The work is done in `kapma.jobs`.

app, desk        putting it together; the archive and templates of each page
guard, reviewer  which requests are answered; who is acting
forms/, pages/   what is typed; what is shown
filters, event_filters, wording  how the templates put things
"""

from .app import create_app
from .desk import SeriesFiles

__all__ = ["SeriesFiles", "create_app"]
