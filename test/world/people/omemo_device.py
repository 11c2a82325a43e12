"""One OMEMO device of a slixmpp client, by python-omemo and python-oldmemo."""

import asyncio
import xml.etree.ElementTree as ET

import oldmemo
import oldmemo.etree as wire
import omemo
import slixmpp

NS = "eu.siacs.conversations.axolotl"


class Memory(omemo.Storage):
    def __init__(self):
        super().__init__(disable_cache=True)
        self.data = {}

    async def _load(self, key):
        return omemo.Just(self.data[key]) if key in self.data else omemo.Nothing()

    async def _store(self, key, value):
        self.data[key] = value

    async def _delete(self, key):
        self.data.pop(key, None)


def manager_for(current_client):
    """The client is looked up each time, as it is replaced at each login."""

    async def pubsub(request):
        """A request that was on its way when the server restarted is never answered."""
        while True:
            try:
                return await asyncio.wait_for(request(current_client()["xep_0060"]), 5)
            except asyncio.TimeoutError:
                continue

    async def publish(node, payload):
        client = current_client()
        options = client["xep_0004"].make_form(ftype="submit")
        options.add_field("FORM_TYPE", "hidden", value="http://jabber.org/protocol/pubsub#publish-options")
        options.add_field("pubsub#access_model", value="open")
        # ejabberd fails to create a node while another account creates one.
        for tries_left in reversed(range(10)):
            try:
                return await pubsub(lambda service: service.publish(client.boundjid.bare, node, id="current", payload=payload, options=options))
            except slixmpp.exceptions.IqError as error:
                if error.condition != "item-not-found" or not tries_left:
                    raise

    async def fetch(jid, node):
        try:
            # Held in a variable, as slixmpp's elements can read as empty once their stanza is collected.
            reply = await pubsub(lambda service: service.get_items(jid, node, max_items=1))
        except slixmpp.exceptions.IqError:
            return None
        return next((item["payload"] for item in reply["pubsub"]["items"]), None)

    class Manager(omemo.SessionManager):
        async def _upload_bundle(self, bundle):
            await publish(f"{NS}.bundles:{bundle.device_id}", wire.serialize_bundle(bundle))

        async def _download_bundle(self, namespace, jid, device):
            element = await fetch(jid, f"{NS}.bundles:{device}")
            if element is None:
                raise omemo.BundleNotFound(f"{jid} {device}")
            return wire.parse_bundle(element, jid, device)

        async def _delete_bundle(self, namespace, device):
            pass

        async def _upload_device_list(self, namespace, devices):
            await publish(f"{NS}.devicelist", wire.serialize_device_list(devices))

        async def _download_device_list(self, namespace, jid):
            element = await fetch(jid, f"{NS}.devicelist")
            return {} if element is None else wire.parse_device_list(element)

        async def _evaluate_custom_trust_level(self, device):
            return omemo.TrustLevel.TRUSTED

        async def _make_trust_decision(self, undecided, identifier):
            pass

        async def _send_message(self, message, jid):
            stanza = current_client().make_message(jid, mtype="chat")
            stanza.append(wire.serialize_message(message))
            stanza.send()

    return Manager


class Device:
    """Each public method is an order that a test can give."""

    def __init__(self, current_client):
        self.current_client, self.jid, self.storage = current_client, current_client().boundjid.bare, Memory()

    async def create(self):
        backends = [oldmemo.Oldmemo(self.storage)]
        self.manager = await manager_for(self.current_client).create(backends, self.storage, self.jid, None, "any")
        await self.manager.after_history_sync()
        own, _ = await self.manager.get_own_device_information()
        return " ".join(self.manager.format_identity_key(own.identity_key))

    async def encrypt(self, jid, text):
        await self.manager.refresh_device_list(NS, jid)
        messages, _ = await self.manager.encrypt(frozenset([jid]), {NS: text.encode()})
        return ET.tostring(wire.serialize_message(next(iter(messages))), encoding="unicode").replace("ns0:", "").replace(":ns0", "")

    async def decrypt(self, jid, xml):
        message = await wire.parse_message(ET.fromstring(xml), jid, self.jid, self.manager)
        text, _, _ = await self.manager.decrypt(message)
        return (text or b"").decode()

    async def fingerprint_of(self, jid):
        (device,) = await self.manager.get_device_information(jid)
        return " ".join(self.manager.format_identity_key(device.identity_key))
