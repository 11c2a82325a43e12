"""Any number of slixmpp clients, driven by JSON lines. Usage: clients.py HOST PORT CA_FILE

In:  {"jid", "do": "login", "password", "token", "mechanism"} | {"jid", "do": "send", "xml"}
     | {"jid", "do": "advertise", "feature"} | {"jid", "do": "form", "id", "to", "node", "values"} | {"jid", "do": "logout"}
     | {"jid", "do": "omemo", "id", "device", "method", "args"}
Out: {"jid", "event": "online" | "offline"} | {"jid", "event": "done", "id", "result"} | {"jid", "event": "stanza", "xml", "at"}
"""

import asyncio
import json
import sys
import time

import slixmpp
from slixmpp.util import sasl

HOST, PORT, CA_FILE = sys.argv[1], int(sys.argv[2]), sys.argv[3]


@sasl.sasl_mech(1)
class OAuthBearer(sasl.Mech):
    name = "OAUTHBEARER"
    required_credentials = {"access_token"}

    def process(self, challenge=b""):
        return b"n,,\1auth=Bearer " + self.credentials["access_token"] + b"\1\1"


class Client(slixmpp.ClientXMPP):
    def __init__(self, login):
        super().__init__(login["jid"], login["password"], sasl_mech=login["mechanism"])
        self.credentials["access_token"] = login["token"]
        self.ca_certs = CA_FILE
        # Tests accept contacts themselves: slixmpp would add a bare presence, which undoes a status sent raw.
        self.auto_authorize = None
        self.register_plugin("xep_0199")
        self.register_plugin("xep_0050")
        self.register_plugin("xep_0060")
        self.add_filter("in", self.report_stanza)
        self.add_event_handler("session_start", lambda _: self.report("online"))
        self.add_event_handler("disconnected", self.end)
        self.add_event_handler("connection_failed", self.end)

    async def get_dns_records(self, domain, port=None):
        return [(domain, HOST, PORT)]

    def reschedule_connection_attempt(self):
        """Never: the test decides when to try again."""

    def report(self, event, **details):
        print(json.dumps({"jid": self.requested_jid.bare, "event": event, **details}), flush=True)

    def report_stanza(self, stanza):
        if stanza.name in ("message", "presence", "iq"):
            self.report("stanza", at=time.time() * 1000, xml=str(stanza))
        return stanza

    async def fill_in(self, order):
        """Runs an ad-hoc command with slixmpp's own XEP-0050 and XEP-0004."""
        commands, to, node = self["xep_0050"], order["to"], order["node"]
        try:
            # Held in variables, as slixmpp's elements can read as empty once their stanza is collected.
            listed = await commands.get_commands(to)
            opened = await commands.send_command(to, node)
            command = opened["command"]
            assert node in [item[1] for item in listed["disco_items"]["items"]]
            if command["status"] == "executing":
                form = command["form"]
                for name, value in order["values"].items():
                    form.get_fields()[name]["value"] = value
                form.reply()
                iq = await commands.send_command(to, node, action="complete", payload=form, sessionid=command["sessionid"])
                command = iq["command"]
            result = "\n".join(text for _, text in command["notes"])
        except slixmpp.exceptions.IqError as error:
            result = error.condition
        self.report("done", id=order["id"], result=result)

    def end(self, _reason):
        if clients.get(self.requested_jid.bare) is self:
            del clients[self.requested_jid.bare]
            self.report("offline")


clients = {}
latest = {}
devices = {}


async def use_device(order):
    """Also while its person is offline: a message may have come just before the server went down."""
    # Slow to load, and few tests need it.
    from omemo_device import Device

    if order["device"] not in devices:
        devices[order["device"]] = Device(lambda: latest[order["jid"]])
    try:
        result = await getattr(devices[order["device"]], order["method"])(*order["args"])
    except Exception as error:
        result = f"FAILED {type(error).__name__}: {error}"
    latest[order["jid"]].report("done", id=order["id"], result=result)


async def main():
    lines = asyncio.StreamReader(limit=2**24)
    await asyncio.get_running_loop().connect_read_pipe(lambda: asyncio.StreamReaderProtocol(lines), sys.stdin)
    async for line in lines:
        order = json.loads(line)
        client = clients.get(order["jid"])
        if order["do"] == "login":
            client = clients[order["jid"]] = latest[order["jid"]] = Client(order)
            client.connect((HOST, PORT), use_ssl=True, force_starttls=False, disable_starttls=True)
        elif client and order["do"] == "send":
            client.send_raw(order["xml"])
        elif client and order["do"] == "advertise":
            await client["xep_0030"].add_feature(order["feature"])
        elif client and order["do"] == "form":
            asyncio.ensure_future(client.fill_in(order))
        elif order["do"] == "omemo":
            asyncio.ensure_future(use_device(order))
        elif client and order["do"] == "logout":
            client.disconnect()


asyncio.run(main())
