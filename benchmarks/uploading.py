"""A visitor without a browser who uploads a table on the Your data page."""

import http.client
from http.cookies import SimpleCookie

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.client import Client
from tests.support.dashboard import Server

_BOUNDARY = "between-the-parts"


class UploadingClient(Client):
    def __init__(self, server: Server, query: str = "") -> None:
        self._address = server.url.removeprefix("http://")
        super().__init__(server, "your_data", query)

    def upload(self, content: bytes, place: int = 0) -> None:
        """To one of the page's uploaders, as Streamlit's own script would."""
        asking = BackMsg()
        asking.file_urls_request.session_id = self.session_id
        asking.file_urls_request.file_names.append("table.csv")
        self._socket.send(asking.SerializeToString())
        while not (answer := ForwardMsg.FromString(self._socket.recv())).HasField(
            "file_urls_response"
        ):
            pass
        (urls,) = answer.file_urls_response.file_urls
        self._put(urls.upload_url, content)

        request = BackMsg()
        uploader = request.rerun_script.widget_states.widgets.add(id=self.uploaders[place])
        uploader.file_uploader_state_value.uploaded_file_info.add(
            name="table.csv", size=len(content), file_id=urls.file_id, file_urls=urls
        )
        self._run(request)

    def _put(self, path: str, content: bytes) -> None:
        server = http.client.HTTPConnection(self._address)
        server.request("GET", "/_stcore/health")
        with server.getresponse() as health:
            token = SimpleCookie(health.headers["Set-Cookie"])["_streamlit_xsrf"].value
            health.read()
        opening = f'--{_BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="t"'
        body = f"{opening}\r\n\r\n".encode() + content + f"\r\n--{_BOUNDARY}--\r\n".encode()
        headers = {
            "Content-Type": f"multipart/form-data; boundary={_BOUNDARY}",
            "Cookie": f"_streamlit_xsrf={token}",
            "X-Xsrftoken": token,
        }
        server.request("PUT", path, body, headers)
        assert server.getresponse().status == 204
        server.close()
