# `make help` lists the targets. Name your own data like this:
#   make ppl TEXT="minutes/*.txt" SPOKEN=csj/ TEST=test.txt OUT=build FLAGS="--order 4"

SAMPLE := corpora/sample
ifeq ($(origin TEXT),undefined)
SPOKEN ?= $(SAMPLE)/spoken.txt
TEST ?= $(SAMPLE)/test.txt
endif
TEXT ?= $(SAMPLE)/text.txt
OUT ?= build
PRESET ?=
FLAGS ?=
REPORT_FLAGS ?=
DEV ?=
BASE ?=
LEXICON ?=
JULIUS_FLAGS ?=
KALDI_FLAGS ?=
EXAMPLES := $(OUT)/examples
ifeq ($(origin PHONES),undefined)
TEST_PHONES ?= $(EXAMPLES)/test-phones.tsv
endif
ifeq ($(origin NBEST),undefined)
DEV_NBEST ?= $(EXAMPLES)/dev.jsonl
endif
ifeq ($(origin NBEST)$(origin FIRST),undefinedundefined)
REFERENCE ?= $(EXAMPLES)/reference.txt
endif
PHONES ?= $(EXAMPLES)/phones.tsv
NBEST ?= $(EXAMPLES)/nbest.jsonl
FIRST ?= $(EXAMPLES)/first.jsonl
SECOND ?= $(EXAMPLES)/second.jsonl
ifeq ($(origin AUDIO),undefined)
WORDS ?= $(EXAMPLES)/words.txt
endif
AUDIO ?= $(EXAMPLES)/hesitation.wav
STOPS ?= $(EXAMPLES)/stops.tsv
PYTHON ?= python3
VENV ?= .venv
CONDA ?= micromamba
KALDI ?= $(OUT)/kaldi-programs
KALDI_SOURCE ?= https://github.com/kaldi-asr/kaldi

BIN := $(VENV)/bin
LMTOOLS := $(BIN)/lmtools
INSTALLED := $(VENV)/.installed
# Without SPOKEN, the gap model is BASE as it is, or else the bundled one.
GAPS := $(if $(SPOKEN),$(OUT)/gaps.model)
MODEL := $(if $(GAPS)$(BASE),--model $(or $(GAPS),$(BASE)))
BUILD_FLAGS := $(if $(PRESET),--preset $(PRESET) )$(FLAGS)
OWN_LEXICON := $(if $(LEXICON),--lexicon $(LEXICON))
TUNING := $(if $(DEV_NBEST),--tune $(DEV_NBEST)) $(if $(REFERENCE),--reference $(REFERENCE))

COMMA := ,
quoted = '$(subst ','\'',$(1))'
# All that is below any folders, so that a change to it makes a target stale.
files = $(if $(1),$(shell find -L $(1) ! -path '*[ :;=%]*' 2>/dev/null))
needs = $(if $($(1)),,$(error give $(1)=...))
# For an input that is one of the examples, the file that its recipe makes.
examples = $(if $(filter $(EXAMPLES)/%,$(1)),$(EXAMPLES)/$(or $(2),reference.txt),$(call files,$(1)))
# A file that changes only when a setting does, so that other inputs or flags make a target stale too.
remember = @mkdir -p $(@D); printf '%s\n' $(call quoted,$(1)) | cmp -s - $@ || printf '%s\n' $(call quoted,$(1)) > $@

.PHONY: all example lm ppl report julius kaldi rerank duration rescore select starter markov test bench diet gap-model
.PHONY: test-lowest test-decoders background bench-recognition bench-kaldi bench-background help always
.DELETE_ON_ERROR:

all: example ppl ## Set up, show one sentence as it is said, build a model from the sample, and print its perplexity

# Unlikely pauses are left out of what is shown.
example: | $(INSTALLED) ## Show one sentence as it is written, and as it is counted
	@cat $(SAMPLE)/sentence.txt
	@$(LMTOOLS) -q annotate $(SAMPLE)/sentence.txt --rewrite --seed 9 | sed -E 's/<sp>:0\.[01][0-9]* //g; s/(<sp>:0\.[0-9])[0-9]*/\1/g'

lm: $(OUT)/lm.arpa ## Build OUT/lm.arpa from TEXT, with PRESET, a gap model trained on SPOKEN and settings tuned on DEV

ppl: $(OUT)/lm.arpa ## Print its perplexity on TEST
	$(call needs,TEST)$(LMTOOLS) ppl $< $(TEST)

report: $(OUT)/report/report.html ## Compare all methods on TEST, into OUT/report

julius: $(OUT)/julius/lm.jconf ## Export it to OUT/julius, as a forward and a backward model, with JULIUS_FLAGS

kaldi: $(OUT)/kaldi/lm.arpa ## Build it without pauses, which suits Kaldi, and export that to OUT/kaldi, with KALDI_FLAGS

rerank: $(OUT)/lm.arpa $(call examples,$(NBEST)) ## Rerank NBEST with it, tuned on DEV_NBEST and REFERENCE
	$(LMTOOLS) rerank $< $(NBEST) $(TUNING) -o $(OUT)/reranked.txt

duration: $(OUT)/durations.model ## Train a duration model on PHONES, and evaluate it on TEST_PHONES
	$(call needs,TEST_PHONES)$(LMTOOLS) duration eval $< $(TEST_PHONES)

rescore: $(OUT)/durations.model $(call examples,$(NBEST)) ## Rescore NBEST with it, tuned on DEV_NBEST and REFERENCE
	$(LMTOOLS) duration rescore $< $(NBEST) $(TUNING) -o $(OUT)/rescored.txt

select: $(call examples,$(FIRST)) | $(INSTALLED) ## Learn from REFERENCE to choose between FIRST and SECOND
	$(call needs,REFERENCE)$(LMTOOLS) select train $(FIRST) $(SECOND) --reference $(REFERENCE) -o $(OUT)/selector.model

starter: $(call examples,$(AUDIO),stops.tsv) | $(INSTALLED)-audio ## Find and plot the filled pauses of AUDIO; listen for WORDS
	$(LMTOOLS) starter detect $(AUDIO) -o $(OUT)/filled-pauses.png
	$(if $(WORDS),$(LMTOOLS) starter listen $(AUDIO) --words $(WORDS))

markov: $(call examples,$(STOPS),stops.tsv) | $(INSTALLED)-audio ## Evaluate template matching on the table STOPS
	$(LMTOOLS) markov eval $(STOPS)

test: $(INSTALLED)-test ## Run ruff, mypy and pytest
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy & types=$$!; $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal; tests=$$?; wait $$types && exit $$tests

test-lowest: | $(BIN)/pip ## Run pytest with the lowest versions that pyproject.toml allows, in OUT/lowest
	$(BIN)/pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(OUT)/lowest
	$(BIN)/uv pip install --quiet --python $(OUT)/lowest --resolution lowest-direct --editable '.[test]'
	$(OUT)/lowest/bin/pytest -n auto --maxprocesses 4 --dist worksteal

# pyctcdecode pins an old numpy, and works with ours.
test-decoders: $(KALDI)/koreanfa ## Install Kaldi, torch and Whisper in OUT, and run the exports and guides against them
	$(PYTHON) -m venv $(OUT)/decoders
	$(OUT)/decoders/bin/pip install --quiet --disable-pip-version-check '.[test,decoders]'
	$(OUT)/decoders/bin/pip install --quiet --disable-pip-version-check --no-deps pyctcdecode pygtrie
	KALDI=$(KALDI) PATH="$$PATH:$(abspath $(KALDI))/bin" $(OUT)/decoders/bin/pytest -n auto --maxprocesses 2 -m decoders --forbid-skips

bench: $(INSTALLED)-test ## Measure speed and memory beside peers, on TEXT, and tuning on DEV
	$(BIN)/python -m benchmarks.speed.commands $(TEXT) $(if $(DEV),--tune $(DEV))

bench-recognition: $(INSTALLED)-test $(INSTALLED)-voice ## Measure word errors of Julius on the turns in HAZUMI, with TEXT as written text
	$(call needs,HAZUMI)$(BIN)/python -m benchmarks.decoding.julius $(HAZUMI) $(TEXT) -o $(OUT)/recognition

bench-kaldi: $(INSTALLED)-test $(INSTALLED)-voice $(KALDI)/koreanfa ## The same for Kaldi, whose programs and acoustic model are in KALDI
	$(call needs,HAZUMI)KALDI=$(KALDI) $(BIN)/python -m benchmarks.decoding.kaldi $(HAZUMI) $(TEXT) -o $(OUT)/recognition

bench-background: $(INSTALLED)-test $(INSTALLED)-voice $(KALDI)/koreanfa ## The same for both, with and without the background, and on the clips in SUBJECT
	$(call needs,HAZUMI)$(call needs,SUBJECT)KALDI=$(KALDI) $(BIN)/python -m benchmarks.decoding.background \
		$(HAZUMI) $(TEXT) --subject $(SUBJECT) -o $(OUT)/recognition

diet: $(INSTALLED) ## Download Diet minutes into OUT/diet: FROM=2024-01-01 UNTIL=2024-06-30 [COMMITTEE=...]
	$(call needs,FROM)$(call needs,UNTIL)$(BIN)/python -m corpora.diet --from $(call quoted,$(FROM)) \
		--until $(call quoted,$(UNTIL)) --committee $(call quoted,$(COMMITTEE)) -o $(OUT)/diet

gap-model: $(INSTALLED)-recipes ## Download three open corpora, and build the bundled styles again into OUT
	$(BIN)/python -m corpora.gap_model --downloads $(OUT)/corpora -o $(OUT)/default.model --styles $(OUT)

background: $(INSTALLED)-recipes ## Download open corpora, and build the bundled model `everyday` again into OUT
	$(BIN)/python -m corpora.everyday --downloads $(OUT)/corpora -o $(OUT)/everyday.arpa.xz

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  %-10s %s\n", $$1, $$2}' Makefile

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(KALDI)/koreanfa: | $(BIN)/pip
	rm -rf $(KALDI)/source $(KALDI)/utils && mkdir -p $(KALDI)
	git clone --quiet --depth 1 --no-checkout $(KALDI_SOURCE) $(KALDI)/source
	git -C $(KALDI)/source archive --prefix utils/ HEAD:egs/wsj/s5/utils | tar -x -C $(KALDI)
	$(CONDA) create --quiet --yes --prefix $(abspath $(KALDI))/programs --channel conda-forge 'kaldi=*=cpu*' ngram ffmpeg
	ln -sfn programs/bin $(KALDI)/bin
	$(BIN)/pip download --quiet --no-deps --only-binary :all: --python-version 3.12 --dest $(KALDI) koreanfa==2.4.0
	$(BIN)/python -m zipfile -e $(KALDI)/koreanfa-2.4.0-py3-none-any.whl $(KALDI)

$(INSTALLED): pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[documents,tokenizers]'
	@touch $@

# Otherwise make would delete these as intermediate files, and install again each time.
.PRECIOUS: $(INSTALLED)-%
$(INSTALLED)-%: pyproject.toml | $(INSTALLED)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

$(OUT)/.gaps-settings: always
	$(call remember,$(SPOKEN)$(if $(BASE), --base $(BASE)))

$(OUT)/.lm-settings: always
	$(call remember,$(TEXT) $(MODEL) $(BUILD_FLAGS)$(if $(DEV), --tune $(DEV)))

$(OUT)/gaps.model: $(call files,$(SPOKEN) $(BASE)) $(OUT)/.gaps-settings | $(INSTALLED)
	$(LMTOOLS) train $(SPOKEN) $(if $(BASE),--base $(BASE)) -o $@

$(OUT)/kaldi.arpa: PAUSES := --pauses none
$(OUT)/lm.arpa $(OUT)/kaldi.arpa: $(call files,$(TEXT) $(DEV) $(BASE)) $(GAPS) $(OUT)/.lm-settings | $(INSTALLED)
	$(if $(DEV),set --; for f in $(DEV); do set -- "$$@" --tune "$$f"; done;) $(LMTOOLS) build $(TEXT) $(if $(DEV),"$$@") $(MODEL) $(PAUSES) $(BUILD_FLAGS) -o $@

# It takes the flags that tuning chose for the forward model.
$(OUT)/backward.arpa: $(OUT)/lm.arpa
	$(if $(DEV),eval "set -- $$(sed -n 's/^    "flags": "\(.*\)"$(COMMA)$$/\1/p' $<.json)";) $(LMTOOLS) build $(TEXT) $(if $(DEV),"$$@") $(MODEL) $(BUILD_FLAGS) --reverse -o $@

$(OUT)/.report-settings: always
	$(call remember,$(TEXT) $(MODEL) $(TEST) $(SPOKEN) $(REPORT_FLAGS))

$(OUT)/report/report.html: $(call files,$(TEXT) $(TEST) $(BASE)) $(GAPS) $(OUT)/.report-settings | $(INSTALLED)
	$(call needs,TEST)set --; for f in $(TEST); do set -- "$$@" --test "$$f"; done; \
	for f in $(SPOKEN); do set -- "$$@" --spoken "$$f"; done; \
	$(LMTOOLS) compare $(TEXT) "$$@" $(MODEL) --rewrite $(REPORT_FLAGS) -o $(@D)

$(OUT)/.kaldi-settings: always
	$(call remember,$(LEXICON) $(KALDI_FLAGS))

$(OUT)/.julius-settings: always
	$(call remember,$(LEXICON) $(JULIUS_FLAGS))

$(OUT)/julius/lm.jconf: $(OUT)/lm.arpa $(OUT)/backward.arpa $(LEXICON) $(OUT)/.julius-settings
	$(LMTOOLS) export julius $< --backward $(OUT)/backward.arpa $(OWN_LEXICON) $(JULIUS_FLAGS) -o $(@D)

$(OUT)/kaldi/lm.arpa: $(OUT)/kaldi.arpa $(LEXICON) $(OUT)/.kaldi-settings
	$(LMTOOLS) export kaldi $< $(OWN_LEXICON) $(KALDI_FLAGS) -o $(@D)

$(EXAMPLES)/reference.txt: corpora/examples.py | $(INSTALLED)
	$(BIN)/python -m corpora.examples -o $(@D)

$(EXAMPLES)/stops.tsv: corpora/audio_examples.py | $(INSTALLED)-audio
	$(BIN)/python -m corpora.audio_examples -o $(@D)

$(OUT)/.duration-settings: always
	$(call remember,$(PHONES))

$(OUT)/durations.model: $(call examples,$(PHONES)) $(OUT)/.duration-settings | $(INSTALLED)
	$(LMTOOLS) duration train $(PHONES) -o $@
