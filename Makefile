# Each target installs what it lacks on Debian, and names it elsewhere. `make help` lists them.

PREFIX ?= /usr
SBINDIR ?= $(PREFIX)/sbin
LIBEXECDIR ?= $(PREFIX)/libexec
UNITDIR ?= $(PREFIX)/lib/systemd/system
# cupsd looks for backends in its own folder only, whatever our prefix is.
CUPS_SERVERBIN ?= $(shell cups-config --serverbin 2>/dev/null || ls -d /usr/libexec/cups 2>/dev/null || echo /usr/lib/cups)
# The SystemGroup of cups-files.conf that the service account joins. Left empty, it is looked up on installation.
ADMIN_GROUP ?= $(shell sh packaging/setup.in admin-group)
# amd64 or arm64, to build for any system of that kind and not just for this one. An ARCH in the environment is not ours.
ARCH =
NATIVE = artifacts/native$(ARCH:%=-%)
export DESTDIR PREFIX SBINDIR LIBEXECDIR UNITDIR CUPS_SERVERBIN ADMIN_GROUP ARCH NATIVE
export DOTNET_NOLOGO = 1
export DOTNET_CLI_TELEMETRY_OPTOUT = 1

MAKEFLAGS += --no-print-directory
BUILD = dotnet build --verbosity quiet
LAB_TESTS = artifacts/bin/CupsBrowsed.LabTests/debug/CupsBrowsed.LabTests.dll
PROGRAMS = $(NATIVE)/cups-browsed $(NATIVE)/implicitclass
SHARED_SOURCES := $(wildcard *.props src/*.props src/*.gz) $(shell find src/CupsBrowsed.Ipp src/CupsBrowsed.NameLookup src/CupsBrowsed.Printing)
SCRIPTS = $(shell grep -rlE '^.!/.*sh$$' .ci packaging scripts test) packaging/cups-browsed.bash

.NOTPARALLEL:
.PHONY: all help install uninstall deb rpm check check-arm64 check-upgrade lint demo bench paper fuzz clean
.PHONY: hot-methods stage stage-jit original need-lab

all: $(PROGRAMS) ## build the two native programs

help: ## list the targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' Makefile | expand -t 16

install: all ## install under DESTDIR and PREFIX
	@scripts/install add

uninstall: ## undo make install
	@scripts/install remove

deb: all ## build a package that replaces Debian's cups-browsed; ARCH=arm64 cross-builds
	@scripts/need deb
	@scripts/build-deb

rpm: all ## build a package that replaces Fedora's cups-browsed
	@scripts/need rpm
	@scripts/build-rpm

check: need-lab stage original deb rpm ## run every test; SUITE=trixie or sid runs them in that Debian, ONLY=FILTER some
	$(BUILD) CupsBrowsed.sln
	@rm -rf artifacts/test-results artifacts/lab-logs
ifdef SUITE
	@scripts/need suite
	@scripts/in-suite $(SUITE) sh -ec 'scripts/need check; make need-lab original'
	@scripts/in-suite $(SUITE) scripts/check $(SUITE) '$(ONLY)'
else
	@scripts/need check
	@scripts/check here '$(ONLY)'
endif

# QEMU's user mode lacks a socket option that the daemon's own multicast questions need, so those tests are left out.
check-arm64: ONLY ?= (FullyQualifiedName~MainJob|TestCategory=EverySystem)&Name!~What_the_daemon&Name!~Ippeveprinter_on_one
check-arm64: need-lab ## cross-build, and run the main job's tests under emulation
	@$(MAKE) deb ARCH=arm64
	@scripts/need emulation
	@scripts/stage-emulated artifacts/install-arm64
	@$(BUILD) test/CupsBrowsed.LabTests
	@LAB_INSTALL=artifacts/install-arm64 scripts/sealed dotnet test $(LAB_TESTS) --filter '$(ONLY)'

check-upgrade: need-lab original deb ## upgrade with jobs waiting from FROM=an-earlier.deb, and go back to the original
	@scripts/need check
	@$(BUILD) test/CupsBrowsed.LabTests
	@LAB_EARLIER_PACKAGE='$(FROM)' scripts/sealed dotnet test $(LAB_TESTS) --filter UpgradeTests

lint: ## check formatting, shell scripts and manual pages
	@scripts/need lint
	shellcheck $(SCRIPTS)
	mandoc -T lint man/*.[58]
	dotnet tool restore --verbosity quiet
	dotnet csharpier check src test
	@! grep -rnE --include='*.cs' '^.{131}' src test || { echo 'These lines are over 130 columns.'; false; }
	dotnet format --verify-no-changes CupsBrowsed.sln

demo: need-lab stage ## watch printers appear and print, in a sealed lab
	@$(BUILD) test/CupsBrowsed.Demo
	@scripts/sealed dotnet artifacts/bin/CupsBrowsed.Demo/debug/CupsBrowsed.Demo.dll

bench: need-lab stage original ## measure beside Debian's cups-browsed; ROWS="first idle" selects, ROWS=--help explains
	@$(BUILD) --configuration Release test/CupsBrowsed.Bench
	@scripts/sealed dotnet artifacts/bin/CupsBrowsed.Bench/release/CupsBrowsed.Bench.dll $(ROWS)

hot-methods: ## renew the list of methods that the compiler puts side by side
	@scripts/need profile
	@$(MAKE) bench ROWS="--hot-methods src/hot-methods.gz"

paper: need-lab ## compare the printed sheets with a hand-made queue's, on every printer of the corpus
	@PAPER=all scripts/test lab HandMadeQueueTests --logger "console;verbosity=normal"

fuzz: ## fuzz the parsers
	@scripts/need fuzz
	test/CupsBrowsed.Fuzz/run.sh

clean: ## remove all that was built
	rm -rf --one-file-system artifacts

$(NATIVE)/cups-browsed: PROJECT = CupsBrowsed.Daemon
$(NATIVE)/cups-browsed: $(shell find src/CupsBrowsed.Daemon)
$(NATIVE)/implicitclass: PROJECT = CupsBrowsed.Backend
$(NATIVE)/implicitclass: $(shell find src/CupsBrowsed.Backend)
$(PROGRAMS): $(SHARED_SOURCES)
	scripts/publish $(PROJECT) $@

need-lab:
	@scripts/need lab

# The programs that the lab installs on its hosts.
stage: all
	@rm -rf artifacts/install
	@$(MAKE) install DESTDIR=artifacts/install PREFIX=/usr SBINDIR=/usr/sbin CUPS_SERVERBIN=/usr/lib/cups >/dev/null

stage-jit:
	@scripts/stage-jit artifacts/install-jit

original: artifacts/original/cups-browsed.deb
	@:

artifacts/original/cups-browsed.deb:
	scripts/fetch-original artifacts/original
