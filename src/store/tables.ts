import type { Generated, Kysely } from "kysely";

/** Times are milliseconds since 1970. Booleans are 0 or 1, which SQLite and PostgreSQL read alike. */
export interface Tables {
  settings: { name: string; value: string };
  /** Where each watched folder has been read up to. */
  cursors: { mailbox: string; folder: string; position: string };
  /** Mail that has been met, so that it is known again when it moves. Holds none of its text. */
  mails: {
    id: Generated<number>;
    mailbox: string;
    identity: string;
    location: string;
    announced: number;
    touched_at: number;
    /** Hashes of its Message-ID and of its thread's first. */
    message_key: string | null;
    thread: string | null;
    /** Only for mail that came while it was watched. */
    sender: string | null;
    received_at: number | null;
  };
  conversations: {
    jid: string;
    last_number: Generated<number>;
    last_post_id: string | null;
    burst_at: Generated<number>;
    burst_listed: Generated<number>;
  };
  numbers: { conversation: string; number: number; mail_id: number; shown_at: number };
  /** The newest mail that a conversation knows of, folder by folder. */
  horizons: { conversation: string; mailbox: string; folder: string; epoch: string; mark: number };
  /** What each conversation is owed. A row without a mail is a `Content`, ready to send. */
  outbox: {
    id: Generated<number>;
    conversation: string;
    mailbox: string | null;
    mail_id: number | null;
    action: "notify" | "urgent" | "digest" | null;
    /** It waits for a digest. */
    held: Generated<number>;
    content: string;
    queued_at: number;
  };
  /** The one message on its way to a conversation, with its id and text fixed. */
  posts: { conversation: string; id: string; content: string; created_at: number };
  handles: { conversation: string; handle: string; mail_id: number; shared: number; posted_at: number };
  reminders: { conversation: string; mail_id: number; kind: "snooze" | "unclaimed"; due_at: number };
  tickets: {
    mail_id: number;
    owner: string | null;
    done: number;
    answered_by: string | null;
    answered_at: number | null;
  };
  preferences: { conversation: string; content: string };
  /** People's OMEMO devices. `sessions` is sealed. */
  devices: {
    jid: string;
    id: number;
    identity: string;
    trust: "blind" | "verified" | "refused";
    sessions: string;
  };
  outages: { mailbox: string; message: string; since: number };
  rooms: { jid: string; content: string };
  undo: { id: Generated<number>; conversation: string; author: string; steps: string; done_at: number };
  drafts: { conversation: string; author: string; content: string; sending: number; saved_at: number };
  /** Mail sent from chat, by the hash of its Message-ID. */
  sent: {
    message_key: string;
    mailbox: string;
    conversation: string;
    author: string;
    mail_id: number | null;
    sent_at: number;
  };
  contacts: {
    mailbox: string;
    address: string;
    name: string;
    words: string;
    trust: number;
    touched_at: number;
  };
  fragments: {
    mail_id: number;
    series: string;
    number: number;
    total: number | null;
    pending: string | null;
    arrived_at: number;
  };
  secrets: { name: string; sealed: string; busy_until: number };
  /** Commands that have been taken, so that none runs twice. */
  commands: { key: string; taken_at: number };
  /** What has been said that is to be said only once, such as a greeting or an outage. */
  told: { topic: string; conversation: string; told_at: number };
}

export type Database = Kysely<Tables>;
