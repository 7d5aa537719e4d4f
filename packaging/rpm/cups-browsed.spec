# `make rpm` builds this from the source tree.
# The build restores NuGet packages, so it needs a network or a filled package cache.

# The native compiler strips the programs itself.
%global debug_package %{nil}
%global _build_id_links none

# Neither follows the processor's library folder.
%global system_files %{_prefix}/lib
%global cups_serverbin %{system_files}/cups

# Fedora builds the original with this default, and users' default printers and options go by the names that it gave.
%global naming LocalQueueNamingRemoteCUPS RemoteName

Name:           cups-browsed
# Fedora's package of the original has this epoch.
Epoch:          1
Version:        3.1.0
Release:        1%{?dist}
Summary:        Make network printers available as local CUPS queues
License:        Apache-2.0 AND MIT AND BSD-3-Clause
Group:          System/Daemons
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  clang
BuildRequires:  dotnet-sdk-10.0
BuildRequires:  make
BuildRequires:  zlib-devel
Requires:       cups
Requires:       cups-client
Requires:       cups-filters
# The runtime loads it at its first use of TLS.
Requires:       libssl.so.3()(64bit)
Requires:       util-linux
Requires(post): gawk
Requires(post): /usr/sbin/useradd
Requires(post): util-linux
Recommends:     acl
Recommends:     avahi
Recommends:     ghostscript
Suggests:       openldap

%description
This daemon finds printers and shared CUPS queues by DNS-SD, legacy CUPS
browsing, polling and LDAP, and keeps a local queue for each. Several printers
can stand behind one queue, which sends each job to one that can print it.

%prep
%autosetup

%build
make

%install
make install DESTDIR=%{buildroot} PREFIX=%{_prefix} SBINDIR=%{_sbindir} LIBEXECDIR=%{_libexecdir} \
    CUPS_SERVERBIN=%{cups_serverbin} ADMIN_GROUP=
rm -r %{buildroot}%{_sysconfdir}/apparmor.d
gzip -9n %{buildroot}%{_mandir}/man*/*
printf '\n%{naming}\n' >>%{buildroot}%{_sysconfdir}/cups/cups-browsed.conf
mkdir -p %{buildroot}/var/lib/cups-browsed %{buildroot}/run/cups-browsed

%check
%{buildroot}%{_sbindir}/cups-browsed check-config %{buildroot}%{_sysconfdir}/cups/cups-browsed.conf

# The scriptlets use no distribution's macros, so a package that was built anywhere behaves alike.
%post
%{_libexecdir}/cups-browsed/setup install
if [ "$1" = 1 ]; then
    systemctl --no-reload preset cups-browsed.service >/dev/null 2>&1 || :
fi

%triggerun -- cups-browsed < 1:3
# The administrator's file is kept, and may rely on the original's built-in naming.
if ! grep -qiE '^[[:space:]]*LocalQueueNamingRemoteCUPS' %{_sysconfdir}/cups/cups-browsed.conf; then
    printf '\n%{naming}\n' >>%{_sysconfdir}/cups/cups-browsed.conf
fi
# Asked to stop, the original deletes its queues. Ended outright, it leaves them for us to adopt as they are.
if systemctl --quiet is-active cups-browsed.service 2>/dev/null; then
    systemctl kill --signal=KILL cups-browsed.service
    systemctl daemon-reload
    systemctl restart cups-browsed.service || :
fi

%preun
if [ "$1" = 0 ]; then
    systemctl stop cups-browsed.service >/dev/null 2>&1 || :
    systemctl --no-reload disable cups-browsed.service >/dev/null 2>&1 || :
    %{_libexecdir}/cups-browsed/setup remove
fi

%postun
if [ -d /run/systemd/system ]; then
    systemctl daemon-reload
    if [ "$1" != 0 ]; then
        systemctl try-restart cups-browsed.service || :
    fi
fi

%files
%license LICENSE
%doc docs
%config(noreplace) %{_sysconfdir}/cups/cups-browsed.conf
%{_prefix}/*bin/cups-browsed
%{_libexecdir}/cups-browsed/
%{cups_serverbin}/backend/implicitclass
%{system_files}/systemd/system/cups-browsed.service
%{system_files}/sysusers.d/cups-browsed.conf
%{system_files}/tmpfiles.d/cups-browsed.conf
%{_datadir}/bash-completion/completions/cups-browsed
%{_datadir}/zsh/site-functions/_cups-browsed
%{_datadir}/cups-browsed/
%{_datadir}/selinux/packages/cups-browsed.cil
%{_mandir}/man[58]/*
%ghost %dir %attr(0755, cups-browsed, cups-browsed) /var/lib/cups-browsed
%ghost %dir %attr(0755, cups-browsed, cups-browsed) /run/cups-browsed

%changelog
* Thu Dec 24 2026 cups-browsed developers <cups-browsed@packages.invalid> - 1:3.1.0-1
- Built from the source tree; its commit log tells what changed.
