#!/bin/bash
# Runs systemd on a lab host as it would run in a container, with no units but those that a test installs.
# It starts in a cgroup namespace of its own, and $1 names the control group to make there.
set -eu

for folder in /{etc,lib}/systemd/system /lib/systemd/system-generators; do
    mount -t tmpfs -o mode=755 tmpfs "$folder"
done
for target in sysinit basic multi-user shutdown; do
    printf '[Unit]\nDefaultDependencies=no\n' >"/lib/systemd/system/$target.target"
done
# The lab runs cupsd itself, but the original's unit requires one of this name.
printf '[Service]\nType=oneshot\nRemainAfterExit=yes\nExecStart=/bin/true\n' >/lib/systemd/system/cups.service
mkdir /etc/systemd/system/service.d /run/.cgroup /run/.dev
printf '[Service]\nStandardOutput=append:/run/services.log\n' >/etc/systemd/system/service.d/log.conf
rm -f /usr/sbin/policy-rc.d

mount -t cgroup2 cgroup2 /run/.cgroup
group=/run/.cgroup/$1
mkdir "$group"

boot() {
    set -eu
    mount -t tmpfs -o mode=755 tmpfs /run/.dev
    cp -a /dev/{null,zero,full,random,urandom,tty} /run/.dev
    ln -s pts/ptmx /run/.dev/ptmx
    mount --move /run/.dev /dev
    mount -t cgroup2 cgroup2 /sys/fs/cgroup
    mount --bind /proc/sys /proc/sys
    for folder in / /sys /proc/sys; do
        mount -o remount,bind,ro "$folder"
    done
    mount --make-rshared /
    exec setpriv --bounding-set -sys_module,-sys_time,-sys_boot,-sys_rawio,-mac_admin \
        env -i container=lab /lib/systemd/systemd --unit=multi-user.target --log-target=null
}

(
    echo "$BASHPID" >"$group/cgroup.procs"
    exec unshare --cgroup --mount --pid --fork --kill-child --mount-proc bash -c "$(declare -f boot); boot"
) &
echo $! >/run/.systemd-parent

# A control group would outlast the lab, so it is removed here.
trap 'kill -KILL $!' TERM
wait $! || true
until find "$group" -depth -type d -delete 2>/dev/null; do
    sleep 0.05
done
