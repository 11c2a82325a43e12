import { type CreateIndexBuilder, type CreateTableBuilder, type Kysely, SqliteAdapter } from "kysely";

type Table = CreateTableBuilder<string, string>;
type Columns = Readonly<Record<string, "text" | "bigint" | "integer">>;

export async function up(db: Kysely<unknown>): Promise<void> {
  const table = (name: string, required: Columns): Table =>
    Object.entries(required).reduce(
      (builder: Table, [column, type]) => builder.addColumn(column, type, (c) => c.notNull()),
      db.schema.createTable(name),
    );
  const keyed = (name: string, key: string[], required: Columns): Table =>
    table(name, required).addPrimaryKeyConstraint(`${name}_key`, key);
  // Never reused, so that an old number cannot come to mean a newer mail.
  const serial = (name: string, required: Columns): Table =>
    db.getExecutor().adapter instanceof SqliteAdapter
      ? table(name, required).addColumn("id", "integer", (c) => c.primaryKey().autoIncrement())
      : table(name, required).addColumn("id", "bigint", (c) => c.primaryKey().generatedByDefaultAsIdentity());
  const ofMail = (builder: Table): Table =>
    builder.addColumn("mail_id", "bigint", (c) => c.notNull().references("mails.id").onDelete("cascade"));
  const index = (name: string, ...columns: string[]): CreateIndexBuilder<string> =>
    db.schema.createIndex(`${name}_by_${columns[0]}`).on(name).columns(columns);

  const steps = [
    keyed("settings", ["name"], { name: "text", value: "text" }),
    keyed("cursors", ["mailbox", "folder"], { mailbox: "text", folder: "text", position: "text" }),
    serial("mails", {
      mailbox: "text",
      identity: "text",
      location: "text",
      announced: "integer",
      touched_at: "bigint",
    })
      .addColumn("message_key", "text")
      .addColumn("thread", "text")
      .addColumn("sender", "text")
      .addColumn("received_at", "bigint")
      .addUniqueConstraint("mails_identity", ["mailbox", "identity"]),
    index("mails", "message_key"),
    index("mails", "thread"),
    keyed("conversations", ["jid"], { jid: "text" })
      .addColumn("last_number", "bigint", (c) => c.notNull().defaultTo(0))
      .addColumn("last_post_id", "text")
      .addColumn("burst_at", "bigint", (c) => c.notNull().defaultTo(0))
      .addColumn("burst_listed", "integer", (c) => c.notNull().defaultTo(0)),
    keyed("numbers", ["conversation", "number"], {
      conversation: "text",
      number: "bigint",
      shown_at: "bigint",
    })
      .addColumn("mail_id", "bigint", (c) => c.notNull().references("mails.id").onDelete("cascade"))
      .addUniqueConstraint("numbers_mail", ["mail_id", "conversation"]),
    keyed("horizons", ["conversation", "mailbox", "folder"], {
      conversation: "text",
      mailbox: "text",
      folder: "text",
      epoch: "text",
      mark: "bigint",
    }),
    serial("outbox", { conversation: "text", content: "text", queued_at: "bigint" })
      .addColumn("mailbox", "text")
      .addColumn("action", "text")
      .addColumn("held", "integer", (c) => c.notNull().defaultTo(0))
      .addColumn("mail_id", "bigint", (c) => c.references("mails.id")),
    index("outbox", "conversation", "held", "id"),
    index("outbox", "mail_id", "conversation"),
    keyed("posts", ["conversation"], {
      conversation: "text",
      id: "text",
      content: "text",
      created_at: "bigint",
    }),
    table("fragments", { series: "text", number: "integer", arrived_at: "bigint" })
      .addColumn("mail_id", "bigint", (c) => c.primaryKey().references("mails.id").onDelete("cascade"))
      .addColumn("total", "integer")
      .addColumn("pending", "text"),
    index("fragments", "series"),
    ofMail(
      table("handles", { conversation: "text", handle: "text", shared: "integer", posted_at: "bigint" }),
    ).addPrimaryKeyConstraint("handles_key", ["conversation", "handle", "mail_id"]),
    index("handles", "mail_id"),
    ofMail(
      table("reminders", { conversation: "text", kind: "text", due_at: "bigint" }),
    ).addPrimaryKeyConstraint("reminders_key", ["mail_id", "conversation", "kind"]),
    ofMail(table("tickets", { done: "integer" }))
      .addColumn("owner", "text")
      .addColumn("answered_by", "text")
      .addColumn("answered_at", "bigint")
      .addPrimaryKeyConstraint("tickets_key", ["mail_id"]),
    keyed("preferences", ["conversation"], { conversation: "text", content: "text" }),
    keyed("devices", ["jid", "id"], {
      jid: "text",
      id: "bigint",
      identity: "text",
      trust: "text",
      sessions: "text",
    }),
    keyed("outages", ["mailbox"], { mailbox: "text", message: "text", since: "bigint" }),
    keyed("rooms", ["jid"], { jid: "text", content: "text" }),
    serial("undo", { conversation: "text", author: "text", steps: "text", done_at: "bigint" }),
    keyed("drafts", ["conversation", "author"], {
      conversation: "text",
      author: "text",
      content: "text",
      sending: "integer",
      saved_at: "bigint",
    }),
    keyed("sent", ["message_key"], {
      message_key: "text",
      mailbox: "text",
      conversation: "text",
      author: "text",
      sent_at: "bigint",
    }).addColumn("mail_id", "bigint"),
    keyed("contacts", ["mailbox", "address"], {
      mailbox: "text",
      address: "text",
      name: "text",
      words: "text",
      trust: "integer",
      touched_at: "bigint",
    }),
    keyed("secrets", ["name"], { name: "text", sealed: "text", busy_until: "bigint" }),
    keyed("commands", ["key"], { key: "text", taken_at: "bigint" }),
    keyed("told", ["topic", "conversation"], { topic: "text", conversation: "text", told_at: "bigint" }),
  ];
  for (const step of steps) await step.execute();
}
