// Mends how @xmpp/client treats its sockets and the bytes on them.
import type { EventEmitter } from "node:events";
import { isIP, Socket } from "node:net";
import { StringDecoder } from "node:string_decoder";
import { type ConnectionOptions, checkServerIdentity } from "node:tls";
import type { Client } from "@xmpp/client";
import type { Endpoint } from "./endpoints.js";

/** Outside XML 1.0's characters. Any one of them makes the server close the stream. */
const NOT_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

function xmlSafe(text: string): string {
  return text.replace(NOT_XML, "\uFFFD");
}

/** Returns a function that destroys the client's sockets, which the library never does. */
export function hardenTransport(client: Client, endpoint: Endpoint, domain: string): () => void {
  const decoder = new StringDecoder("utf8");
  // Characters may be split between chunks, and the parser throws on a bad character reference.
  client._onData = (data: Buffer): void => {
    try {
      client.parser?.write(decoder.write(data));
    } catch (error) {
      client.emit("error", error);
    }
  };

  let isDestroyed = false;
  const write = client.write.bind(client);
  client.write = (text: string): Promise<void> =>
    isDestroyed ? Promise.reject(new Error("the connection is closed")) : write(xmlSafe(text));

  client.socketParameters = (): ConnectionOptions & { noDelay: boolean } => ({
    host: endpoint.host,
    port: endpoint.port,
    noDelay: true,
    ...(endpoint.directTls && directTlsOptions(endpoint, domain)),
  });

  const sockets: EventEmitter[] = [];
  const attach = client._attachSocket.bind(client);
  client._attachSocket = (socket: EventEmitter): void => {
    const adopt = (): void => {
      // An error on a socket that the library has let go of would end the process.
      for (const each of new Set([socket, rawSocket(socket)])) each?.on("error", () => undefined);
      rawSocket(socket)?.setNoDelay(true);
      if (isDestroyed) rawSocket(socket)?.destroy();
    };
    // After STARTTLS it is connected already; with direct TLS there is no raw socket yet.
    adopt();
    socket.once("connect", adopt);
    sockets.push(socket);
    attach(socket);
  };
  return (): void => {
    isDestroyed = true;
    for (const socket of sockets.toReversed()) rawSocket(socket)?.destroy();
  };
}

/** The library wraps TLS sockets, and uses plain ones as they are. */
function rawSocket(socket: EventEmitter): Socket | undefined {
  const raw = "socket" in socket ? socket.socket : socket;
  return raw instanceof Socket ? raw : undefined;
}

function directTlsOptions({ host, configured }: Endpoint, domain: string): ConnectionOptions {
  return {
    servername: isIP(domain) ? undefined : domain,
    ALPNProtocols: ["xmpp-client"],
    checkServerIdentity(_name, certificate): Error | undefined {
      const mismatch = checkServerIdentity(domain, certificate);
      return mismatch && configured ? checkServerIdentity(host, certificate) : mismatch;
    },
  };
}
