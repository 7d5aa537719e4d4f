# Build from the source tree with: rpmbuild -bb --build-in-place packaging/rpm/cups-browsed.spec
# The build restores NuGet packages, so it needs a network or a filled package cache.

# The native compiler strips the programs itself.
%global debug_package %{nil}

Name:           cups-browsed
# Fedora's package of the original has this epoch.
Epoch:          1
Version:        3.0.0
Release:        1%{?dist}
Summary:        Make network printers available as local CUPS queues
License:        Apache-2.0 AND MIT AND BSD-3-Clause
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  clang
BuildRequires:  dotnet-sdk-10.0
BuildRequires:  make
BuildRequires:  systemd-rpm-macros
BuildRequires:  zlib-devel
Requires:       cups
Requires:       cups-client
Requires:       cups-filters
Requires:       openssl-libs
Requires:       util-linux
Recommends:     avahi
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
    CUPS_SERVERBIN=%{_prefix}/lib/cups ADMIN_GROUP=sys
rm -r %{buildroot}/etc/apparmor.d

%post
%{_libexecdir}/cups-browsed/setup install
%systemd_post cups-browsed.service

%preun
%systemd_preun cups-browsed.service
if [ "$1" = 0 ]; then
    %{_libexecdir}/cups-browsed/setup remove
fi

%postun
%systemd_postun_with_restart cups-browsed.service

%files
%license LICENSE
%doc docs
%config(noreplace) /etc/cups/cups-browsed.conf
%{_prefix}/*bin/cups-browsed
%{_libexecdir}/cups-browsed/
%{_prefix}/lib/cups/backend/implicitclass
%{_prefix}/lib/systemd/system/cups-browsed.service
%{_prefix}/lib/sysusers.d/cups-browsed.conf
%{_prefix}/lib/tmpfiles.d/cups-browsed.conf
%{_datadir}/bash-completion/completions/cups-browsed
%{_datadir}/cups-browsed/
%{_mandir}/man[58]/*
