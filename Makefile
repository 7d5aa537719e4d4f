.PHONY: stage-jit original

stage-jit:
	@scripts/stage-jit artifacts/install-jit

original: artifacts/original/cups-browsed.deb

artifacts/original/cups-browsed.deb:
	scripts/fetch-original artifacts/original
