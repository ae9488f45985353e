#!/usr/bin/env bash
# Takes Raspberry Pi OS (Bookworm or later) to a running unit. Run it again to upgrade: config and data are kept.
# The Debian package does the same with no compiler and no npm. This is for a system that it does not fit.
set -euo pipefail

readonly PREFIX=/opt/cantonnier CONFIG=/etc/cantonnier/unit.toml DATA=/var/lib/cantonnier
readonly NODE_MAJOR=22

usage() {
  cat <<'TEXT'
Usage: sudo bash install.sh PACKAGE [CONFIG]

  PACKAGE  the tarball that "npm pack" makes, such as cantonnier-0.2.0.tgz
  CONFIG   this unit's unit.toml. Without one, an enrolled folder on the boot
           partition is taken in, or an existing config is kept, or the example
           is installed and the agent waits for you to edit it.
TEXT
}

fail() {
  echo "install.sh: $1" >&2
  exit "${2:-1}"
}

is_installed() {
  dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q 'ok installed'
}

install_system_packages() {
  # The compiler is for onoff, which drives the GPIO pins.
  local wanted=(gpsd build-essential python3 ca-certificates) missing=() package
  command -v npm >/dev/null || wanted+=(npm)
  for package in "${wanted[@]}"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}

# The same versions as "engines" in package.json.
is_recent_node() {
  "$1" -e 'const [major, minor] = process.versions.node.split(".").map(Number);
    process.exit(major >= 24 || (major === 22 && minor >= 13) || (major === 20 && minor >= 19) ? 0 : 1)' 2>/dev/null
}

unpack() {
  local package=$1 folder=$2
  mkdir -p "$folder"
  (cd "$folder" && tar -xzf "$(npm pack --silent "$package" | tail -n 1)" --strip-components=1 && rm ./*.tgz) >&2
}

# Prints the path of a Node that the service can run. Bookworm's own is too old, so there one comes from npm.
find_node() {
  local node platform
  for node in /usr/local/bin/node /usr/bin/node "$PREFIX/node/bin/node"; do
    if is_recent_node "$node"; then
      echo "$node"
      return
    fi
  done
  case $(dpkg --print-architecture) in
    arm64) platform=arm64 ;;
    amd64) platform=x64 ;;
    *) fail 'this system needs Node 20.19+, 22.13+ or 24+. Install it, or use the 64-bit Raspberry Pi OS.' ;;
  esac
  # Debian's npm runs on Debian's Node only. Node comes last, so that a broken download is made again.
  unpack npm@10 "$PREFIX/npm" || fail 'npm could not be downloaded. Check the network.'
  mkdir -p "$PREFIX/node/bin"
  ln -sf "$PREFIX/npm/bin/npm-cli.js" "$PREFIX/node/bin/npm"
  unpack "node-linux-$platform@$NODE_MAJOR" "$PREFIX/node" || fail 'Node could not be downloaded. Check the network.'
  echo "$PREFIX/node/bin/node"
}

create_user() {
  id cantonnier &>/dev/null || useradd --system --home-dir "$DATA" --shell /usr/sbin/nologin cantonnier
  local group
  for group in dialout gpio; do
    if getent group "$group" >/dev/null; then usermod --append --groups "$group" cantonnier; fi
  done
  install -d -o cantonnier -g cantonnier -m 0750 "$DATA"
  install -d -o root -g cantonnier -m 0750 "$(dirname "$CONFIG")"
}

install_with_npm() {
  local node=$1 tarball=$2 release=$3 node_folder
  node_folder=$(dirname "$(dirname "$(realpath "$node")")")
  # From version 12, npm runs only the build scripts that are named here. epoll is onoff's addon.
  echo '{ "private": true, "allowScripts": { "epoll": true } }' >"$release/package.json"
  (
    # With Node's headers at hand, the build need not download them.
    if [[ -f $node_folder/include/node/node.h ]]; then export npm_config_nodedir=$node_folder; fi
    PATH="$(dirname "$node"):$PATH" npm install --prefix "$release" --omit=dev --no-audit --no-fund "$tarball"
  )
}

# npm passes over an optional package that it could not build, or was told not to.
warn_unless_onoff_loads() {
  local node=$1
  (cd "$PREFIX/current" && "$node" -e 'require("onoff")' 2>/dev/null) && return
  echo 'install.sh: onoff does not load, so this unit can use no pin: no power key, LED or ignition.' >&2
  echo 'It measures all the same. Check "npm config get ignore-scripts" and the compiler, or use the Debian package.' >&2
}

# The new release is installed beside the running one, which is replaced only once the new one is known to start.
install_release() {
  local node=$1 tarball=$2 release
  mkdir -p "$PREFIX"
  release=$(mktemp -d "$PREFIX/release-XXXXXX")
  chmod 755 "$release"
  if ! install_with_npm "$node" "$tarball" "$release" ||
    ! "$node" "$release/node_modules/.bin/cantonnier" --version; then
    rm -rf "$release"
    fail 'the package could not be installed. Nothing was changed.'
  fi
  # A power cut must not leave the link pointing at files that never reached the card.
  sync
  ln -sfn "$release" "$PREFIX/next"
  mv -T "$PREFIX/next" "$PREFIX/current"
  printf '#!/bin/sh\nexec "%s" "%s" "$@"\n' "$node" "$PREFIX/current/node_modules/.bin/cantonnier" |
    install -D -m 0755 /dev/stdin /usr/local/bin/cantonnier
}

remove_old_releases() {
  local release
  for release in "$PREFIX"/release-*; do
    [[ $release -ef $PREFIX/current ]] || rm -rf "$release"
  done
}

install_config() {
  local given=$1 example=$2
  /usr/local/bin/cantonnier adopt || echo 'The folder on the boot partition was not taken in.' >&2
  if [[ -n $given && ! $given -ef $CONFIG ]]; then
    install --backup=numbered -o root -g cantonnier -m 0640 "$given" "$CONFIG"
  elif [[ ! -e $CONFIG ]]; then
    install -o root -g cantonnier -m 0640 "$example" "$CONFIG"
  fi
}

install_system_files() {
  local from=$1
  install -D -m 0644 "$from/cantonnier.service" /etc/systemd/system/cantonnier.service
  install -D -m 0644 "$from/cantonnier-adopt.service" /etc/systemd/system/cantonnier-adopt.service
  install -D -m 0644 "$from/78-cantonnier.rules" /etc/udev/rules.d/78-cantonnier.rules
  install -D -m 0644 "$from/journald.conf" /etc/systemd/journald.conf.d/cantonnier.conf
  systemctl daemon-reload
  systemctl try-restart systemd-journald
  # udev is absent from a container or an image that is being prepared.
  { udevadm control --reload && udevadm trigger --subsystem-match=usb --subsystem-match=tty; } ||
    echo 'The udev rules will apply from the next start.'
  systemctl enable --now gpsd.socket || echo 'gpsd could not be started. "cantonnier doctor" will say more.'
}

main() {
  case ${1:-} in
    -h | --help) usage && exit 0 ;;
    '') usage >&2 && exit 2 ;;
  esac
  [[ -f $1 ]] || fail "$1: no such file. Make the package with \"npm pack\"." 2
  [[ -z ${2:-} || -f $2 ]] || fail "$2: no such file." 2
  ((EUID == 0)) || fail 'run it with sudo.' 2
  ! is_installed cantonnier || fail 'this unit has the Debian package. Upgrade it with apt, or remove it first.' 2
  umask 022

  local package=$PREFIX/current/node_modules/cantonnier node
  install_system_packages
  node=$(find_node)
  create_user
  install_release "$node" "$(realpath "$1")"
  install_config "${2:-}" "$package/config/unit.example.toml"
  install_system_files "$package/systemd"
  if cmp -s "$CONFIG" "$package/config/unit.example.toml"; then
    # The example's numbers are nobody's, and are not to be dialled all day.
    echo "Edit $CONFIG, check it with \"sudo cantonnier doctor --config $CONFIG --call\","
    echo 'then run "sudo systemctl enable --now cantonnier".'
  elif systemctl enable cantonnier && systemctl restart cantonnier; then
    cantonnier status --config "$CONFIG"
  else
    fail 'the agent does not start. "journalctl -u cantonnier" says why.'
  fi
  warn_unless_onoff_loads "$node"
  remove_old_releases
  sync
}

main "$@"
