"""One password for a whole class, on Panel's basic authentication and its signed cookie."""

import hashlib
import hmac
from typing import Any

from panel.auth import BasicAuthProvider, BasicLoginHandler
from panel.config import config
from tornado.web import RequestHandler

from phasesync_app.server.notices import notice_html


def cookie_secret(password: str) -> str:
    """The same on every worker and after a restart, so a login lasts until the password changes."""
    return hashlib.pbkdf2_hmac("sha256", password.encode(), b"phasesync cookie", 200_000).hex()


class _Login(BasicLoginHandler):
    """Asks for no user name, and keeps a link's settings through a mistyped password."""

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write(notice_html("login.html", wrong=self.request.method == "POST"))

    def post(self) -> None:
        typed = self.get_body_argument("password", "")
        if not hmac.compare_digest(typed.encode(), config.basic_auth.encode()):
            self.set_status(403)
            self.get()
            return
        self.set_current_user("visitor")
        # Only the query is kept, so a link cannot lead from here to another site.
        query = self.get_query_argument("next", "").partition("?")[2]
        self.redirect(
            f"app?{query}" if query.isascii() and query.isprintable() and query else "app"
        )


class _Logout(RequestHandler):
    def get(self) -> None:
        for name in ("user", "id_token"):
            self.clear_cookie(name, path=config.cookie_path)
        self.redirect("login")


class PasswordProvider(BasicAuthProvider):
    """The password is Panel's `config.basic_auth`."""

    @property
    def login_handler(self) -> Any:
        return _Login

    @property
    def logout_handler(self) -> Any:
        return _Logout
