#!/bin/sh
# Installs the named Debian packages (as root) without leaving a service of theirs started or enabled.
set -eu
export PATH="$PATH:/usr/sbin:/sbin" DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1

installed() {
  dpkg-query --status "$1" 2>/dev/null | grep -q ' ok installed'
}

# Each entry is PACKAGE:SERVICE. A service whose package was here before is not ours to touch.
newcomers=
for entry in ejabberd:ejabberd prosody:prosody dovecot-core:dovecot erlang-base:epmd postgresql-common:postgresql; do
  installed "${entry%:*}" || newcomers="$newcomers ${entry#*:}"
done

policy=/usr/sbin/policy-rc.d
own_policy=

switch_off() {
  for unit in "$1.socket" "$1.service"; do
    [ -e "/lib/systemd/system/$unit" ] && command -v systemctl >/dev/null || continue
    systemctl --quiet disable "$unit"
    [ ! -d /run/systemd/system ] || systemctl stop "$unit"
  done
  if [ -x "/etc/init.d/$1" ]; then
    update-rc.d "$1" disable
    invoke-rc.d --quiet "$1" stop >/dev/null
  fi
}

finish() {
  set +e
  [ -z "$own_policy" ] || rm -f "$policy"
  for service in $newcomers; do switch_off "$service"; done
}
trap finish EXIT
trap 'exit 130' HUP INT TERM

# Debian's packages ask this file before they start or restart anything; 101 means "do not".
if [ ! -e "$policy" ] && [ ! -L "$policy" ]; then
  own_policy=yes
  printf '#!/bin/sh\n# Left by an interrupted Mailbell set-up if you read this: delete it.\nexit 101\n' >"$policy"
  chmod 755 "$policy"
fi

echo "Installing; this takes a minute or two."
apt-get -qq update || echo "Could not refresh every package list; trying with the lists at hand." >&2
if ! output=$(apt-get -qq -o DPkg::Lock::Timeout=120 -o Dpkg::Use-Pty=0 install \
  --no-install-recommends --no-upgrade --no-remove "$@" </dev/null 2>&1); then
  echo "$output" >&2
  exit 1
fi
