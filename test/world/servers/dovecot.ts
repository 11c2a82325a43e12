import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { HOST, PASSWORD } from "../names.js";
import { isListening, type Launch, Server, type Site } from "./server.js";

const SPECIAL_FOLDERS = ["Archive", "Drafts", "Junk", "Sent", "Trash"];
const NOBODY_CONNECTED = 68;
const WITHOUT_IDLE =
  "IMAP4rev1 SASL-IR ID ENABLE LITERAL+ NAMESPACE UIDPLUS MOVE CONDSTORE ESEARCH LIST-EXTENDED SPECIAL-USE";

function specialFolder(name: string): string {
  return `mailbox ${name} {\n special_use = \\${name}\n auto = subscribe\n }`;
}

function loginService(name: string, port: number, tlsPort: number, hasTls: boolean): string {
  return `service ${name}-login {
  chroot =
  service_count = 0
  # Each connection takes two descriptors, and more processes are started past this.
  client_limit = 4000
  inet_listener ${name} {
    port = ${port}
  }
  inet_listener ${name}s {
    port = ${hasTls ? tlsPort : 0}
    ssl = yes
  }
}`;
}

// Dovecot's defaults, except that: every address has an account, with one password; tokens are checked by
// the issuer; a failed login is neither delayed nor held against the address, which all tests share;
// there is no chroot, no fsync and no limit on connections; a folder called "Read-only" is so.
function configuration({ sandbox, ports, settings }: Site): string {
  const { user, group, uid, gid } = sandbox.account;
  const oauth = `tokeninfo_url = http://${HOST}:${ports.issuer}/tokeninfo?access_token=
username_attribute = email
active_attribute = active
active_value = true
`;
  return `
base_dir = ${sandbox.path("run")}
state_dir = ${sandbox.path("state")}
log_path = ${sandbox.path("dovecot.log")}
listen = ${HOST}
hostname = localhost
postmaster_address = postmaster@example.org
protocols = imap lmtp submission pop3
submission_relay_host = ${HOST}
submission_relay_port = ${ports.relay}
mail_plugins = acl quota
mailbox_list_index = yes
protocol imap {
  mail_plugins = $mail_plugins imap_quota
}
plugin {
  acl = vfile:${sandbox.write("acl", `Read-only owner lr\n`)}
  quota = count:User
  quota_vsizes = yes
  quota_rule = *:storage=1000000000B
}
default_internal_user = ${user}
default_internal_group = ${group}
default_login_user = ${user}
first_valid_uid = 1
default_client_limit = 50000
default_vsz_limit = 4G
service imap {
  process_limit = 20000
}
ssl = ${settings.imapStarttls ? "yes" : "no"}
ssl_cert = <${sandbox.path("server.pem")}
ssl_key = <${sandbox.path("server.key")}
auth_mechanisms = xoauth2 oauthbearer plain
auth_failure_delay = 0
mail_location = maildir:~/Maildir
mail_fsync = never
mail_max_userip_connections = 0
imap_capability = ${settings.bareImap ? "IMAP4rev1 IDLE" : settings.idle ? "" : WITHOUT_IDLE}
namespace inbox {
  inbox = yes
  separator = /
  ${SPECIAL_FOLDERS.map(specialFolder).join("\n")}
}
passdb {
  driver = oauth2
  mechanisms = xoauth2 oauthbearer
  args = ${sandbox.write("oauth2.conf", oauth)}
}
passdb {
  driver = static
  mechanisms = plain
  args = password=${PASSWORD}
}
userdb {
  driver = static
  args = uid=${uid} gid=${gid} home=${sandbox.path("mail")}/%u allow_all_users=yes
}
service anvil {
  chroot =
  unix_listener anvil-auth-penalty {
    mode = 0
  }
}
${loginService("imap", ports.imap, ports.imaps, settings.imapStarttls)}
${loginService("submission", ports.smtp, ports.smtps, settings.imapStarttls)}
${loginService("pop3", ports.pop3, ports.pop3s, settings.imapStarttls)}
service lmtp {
  inet_listener lmtp {
    port = ${ports.lmtp}
  }
}
`;
}

export class Dovecot extends Server {
  readonly name = "dovecot";

  /** Where an account's INBOX is, for filling it faster than LMTP can. */
  maildir(address: string): string {
    return this.site.sandbox.path("mail", address, "Maildir");
  }

  /** Closes an account's IMAP connections, and nobody else's. */
  async disconnect(address: string): Promise<void> {
    const { sandbox } = this.site;
    const args = ["-c", sandbox.path("dovecot.conf"), "kick", address];
    const [code] = await once(sandbox.spawn("doveadm", args, { unprivileged: true }), "exit");
    if (code !== 0 && code !== NOBODY_CONNECTED) throw new Error(`doveadm kick exited with ${code}.`);
  }

  /** Deletes what Dovecot knows of an account's INBOX, apart from the mail and its flags. */
  forgetUids(address: string): void {
    const maildir = this.maildir(address);
    const indexes = readdirSync(maildir).filter((name) =>
      /^dovecot(-uidlist|\.index|\.list\.index)/.test(name),
    );
    for (const name of indexes) rmSync(join(maildir, name), { force: true });
  }

  protected configure(): Launch {
    const { sandbox } = this.site;
    // A killed Dovecot leaves this behind, and the next one may take it for a running twin.
    rmSync(sandbox.path("run/master.pid"), { force: true });
    return {
      command: "dovecot",
      args: ["-F", "-c", sandbox.write("dovecot.conf", configuration(this.site))],
    };
  }

  protected isReady(): Promise<boolean> {
    return isListening(this.site.ports.lmtp);
  }
}
