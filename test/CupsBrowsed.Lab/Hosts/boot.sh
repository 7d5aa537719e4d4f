#!/bin/bash
# Process 1 of a lab host, started in fresh namespaces with the host's name as $1.
# It hides the machine's state, and ends the host when its standard input closes.
set -eu
umask 022

mount -t sysfs sysfs /sys
mount -t tmpfs tmpfs /tmp
mount -t tmpfs -o mode=755 tmpfs /run
mkdir -p /run/.layers/{etc,usr,var}/{upper,work} /run/{dbus,cups,lock}
for folder in etc usr var; do
    layer=/run/.layers/$folder
    mount -t overlay -o "lowerdir=/$folder,upperdir=$layer/upper,workdir=$layer/work" overlay "/$folder"
done
for folder in /etc/cups /etc/avahi /var/{cache,log,spool}/cups /var/lib/cups-browsed; do
    if [ -d "$folder" ]; then
        mount -t tmpfs -o mode=755 tmpfs "$folder"
    fi
done
mkdir /etc/cups/{ppd,ssl} /etc/avahi/services

# These may be links that lead out of the layers.
rm -f /etc/{resolv.conf,hosts,nsswitch.conf,machine-id}
echo "$1" >/proc/sys/kernel/hostname
echo 'nameserver 127.0.0.1' >/etc/resolv.conf
printf '127.0.0.1 localhost\n::1 localhost\n127.0.1.1 %s\n' "$1" >/etc/hosts
printf '%s: files\n' passwd group shadow hosts services protocols >/etc/nsswitch.conf
read -r uuid </proc/sys/kernel/random/uuid
echo "${uuid//-/}" >/etc/machine-id

# Addresses are usable at once, and no router is awaited.
echo 0 >/proc/sys/net/ipv6/conf/default/accept_dad
echo 0 >/proc/sys/net/ipv6/conf/default/router_solicitations
echo 1 >/proc/sys/net/ipv6/conf/default/keep_addr_on_down
ip link set lo up

echo ready
read -r _ || true
