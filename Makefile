# Each target installs what it lacks on Debian, and names it elsewhere. `make help` lists them.

PREFIX ?= /usr
SBINDIR ?= $(PREFIX)/sbin
LIBEXECDIR ?= $(PREFIX)/libexec
UNITDIR ?= $(PREFIX)/lib/systemd/system
# cupsd looks for backends in its own folder only, whatever our prefix is.
CUPS_SERVERBIN ?= $(shell cups-config --serverbin 2>/dev/null || ls -d /usr/libexec/cups 2>/dev/null || echo /usr/lib/cups)
# A SystemGroup of cups-files.conf, which the service account joins.
ADMIN_GROUP ?= lpadmin
export DESTDIR PREFIX SBINDIR LIBEXECDIR UNITDIR CUPS_SERVERBIN ADMIN_GROUP
export DOTNET_NOLOGO = 1
export DOTNET_CLI_TELEMETRY_OPTOUT = 1

MAKEFLAGS += --no-print-directory
BUILD = dotnet build --verbosity quiet
PUBLISH = dotnet publish --configuration Release --use-current-runtime --verbosity quiet
PROGRAMS = artifacts/native/cups-browsed artifacts/native/implicitclass
SHARED_SOURCES := $(wildcard *.props src/*.props) $(shell find src/CupsBrowsed.Ipp src/CupsBrowsed.NameLookup src/CupsBrowsed.Printing)
SCRIPTS = $(shell grep -rlE '^.!/.*sh$$' .ci packaging scripts test) packaging/cups-browsed.bash

.NOTPARALLEL:
.PHONY: all help install uninstall deb check lint demo bench hot-methods fuzz clean stage stage-jit original need-lab

all: $(PROGRAMS) ## build the two native programs

help: ## list the targets
	@sed -n 's/^\([a-z]*\):.*## /\1\t/p' Makefile | expand -t 12

install: all ## install under DESTDIR and PREFIX
	@scripts/install add

uninstall: ## undo make install
	@scripts/install remove

deb: all ## build a package that replaces Debian's cups-browsed
	@scripts/need deb
	@scripts/build-deb

check: need-lab stage original deb ## run every test
	@scripts/need check
	$(BUILD) CupsBrowsed.sln
	@scripts/check

lint: ## check formatting, shell scripts and manual pages
	@scripts/need lint
	shellcheck $(SCRIPTS)
	mandoc -T lint man/*.[58]
	dotnet tool restore --verbosity quiet
	dotnet csharpier check src test
	dotnet format --verify-no-changes CupsBrowsed.sln

demo: need-lab stage ## watch printers appear and print, in a sealed lab
	@$(BUILD) test/CupsBrowsed.Demo
	@scripts/sealed dotnet artifacts/bin/CupsBrowsed.Demo/debug/CupsBrowsed.Demo.dll

bench: need-lab stage original ## measure beside Debian's cups-browsed; ROWS="first idle" selects, ROWS=--help explains
	@$(BUILD) --configuration Release test/CupsBrowsed.Bench
	@scripts/sealed dotnet artifacts/bin/CupsBrowsed.Bench/release/CupsBrowsed.Bench.dll $(ROWS)

hot-methods: ## renew the list of methods that the compiler puts side by side in the daemon
	@scripts/need profile
	@$(MAKE) bench ROWS="--hot-methods src/CupsBrowsed.Daemon/hot-methods.gz"

fuzz: ## fuzz the parsers
	@scripts/need fuzz
	test/CupsBrowsed.Fuzz/run.sh

clean: ## remove all that was built
	rm -rf artifacts

artifacts/native/cups-browsed: PROJECT = CupsBrowsed.Daemon
artifacts/native/cups-browsed: $(shell find src/CupsBrowsed.Daemon)
artifacts/native/implicitclass: PROJECT = CupsBrowsed.Backend
artifacts/native/implicitclass: $(shell find src/CupsBrowsed.Backend)
$(PROGRAMS): $(SHARED_SOURCES)
	@scripts/need build
	$(PUBLISH) src/$(PROJECT) --output artifacts/publish/$(PROJECT)
	@install -D artifacts/publish/$(PROJECT)/$(@F) $@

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
