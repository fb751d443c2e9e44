# `make` builds the engine. pack_install runs `make`, `make check` and `make install`, with its
# settings in the variables SWIPL_*.

SWIPL ?= swipl
DATA ?= ../shared
SHIPPED := LICENSE Makefile README.md pack.pl bench c docs examples prolog scripts test

# The rules below ask swipl and pkg-config for their settings as this file is read. So `make deps
# GOAL...` installs first, and then makes the other goals afresh.
ifneq ($(filter deps,$(MAKECMDGOALS)),)

LATER := $(filter-out deps,$(MAKECMDGOALS))
.PHONY: deps $(LATER)
deps:
	@sh scripts/install-deps
	@$(if $(LATER),$(MAKE) --no-print-directory $(LATER))
$(LATER): deps
	@:

else

prolog_flag = $(shell $(SWIPL) --no-packs -f none -g 'current_prolog_flag($(1),X),write(X)' -t halt 2>/dev/null)

VERSION := $(shell sed -n "s/^version('\(.*\)')\./\1/p" pack.pl)
MODULE_DIR := $(or $(SWIPL_MODULE_DIR),lib/$(call prolog_flag,arch))
MODULE := $(MODULE_DIR)/dcsharp.$(or $(SWIPL_MODULE_EXT),so)
BUILD ?= build/release
CORES := $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN 2>/dev/null || echo 1)
COMPILER := $(or $(SWIPL_CC),$(CC))
PROLOG := $(SWIPL) --no-packs -f none --on-error=status --on-warning=status -p library=prolog

INCLUDES := -Ic -isystem '$(call prolog_flag,home)/include' $(shell pkg-config --cflags gsl 2>/dev/null)
LIBRARIES := $(shell pkg-config --libs gsl 2>/dev/null || echo -lgsl -lgslcblas) -lm -pthread
# After the environment's flags, which carry no -O. Without contraction, both kernels round alike.
C_FLAGS := $(or $(SWIPL_CFLAGS),$(CFLAGS)) -O3 -std=c11 -D_DEFAULT_SOURCE -ffp-contract=off \
           -fno-math-errno -fvisibility=hidden -fPIC -pthread -Wno-psabi $(INCLUDES) $(EXTRA_CFLAGS)
LINK_FLAGS := $(or $(SWIPL_MODULE_LDFLAGS),$(LDFLAGS)) -shared $(EXTRA_CFLAGS)
ifeq ($(shell uname -s),Darwin)
LINK_FLAGS += -undefined dynamic_lookup
endif

SOURCES := $(wildcard c/*/*.c c/*/*/*.c)
# The files that work on whole blocks say so by an include, and are built a second time for AVX2.
KERNEL := $(shell grep -lE '"(kernel/|\.\./kernel/)?(stages|firing|variant)\.h"' $(SOURCES))
OBJECTS := $(SOURCES:c/%.c=$(BUILD)/%.o)
ifneq ($(filter x86_64% amd64%,$(shell $(COMPILER) -dumpmachine 2>/dev/null)),)
OBJECTS += $(KERNEL:c/%.c=$(BUILD)/%.avx2.o)
C_FLAGS += -DHAVE_AVX2_KERNEL
endif

.PHONY: all engine check install demo bench calibrate dist lint sanitize clean distclean have-gsl

# The engine is built on all cores, unless -j says otherwise. Compiling the Prolog only speeds up
# loading, and needs an engine that loads without a sanitizer.
all:
	@$(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(CORES)) engine
ifeq ($(EXTRA_CFLAGS),)
	@$(PROLOG) -q -g compile_core -t halt prolog/dcsharp/base/compiled.pl </dev/null || true
endif

engine: $(MODULE)
	@:

$(MODULE): $(OBJECTS)
	@mkdir -p $(@D)
	@echo "LD $@"; $(COMPILER) $(LINK_FLAGS) -o $@.new $^ $(LIBRARIES) $(SWIPL_MODULE_LIB) && mv $@.new $@

$(BUILD)/%.o: c/%.c Makefile | have-gsl
	@mkdir -p $(@D)
	@echo "CC $<"; $(COMPILER) $(C_FLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/%.avx2.o: c/%.c Makefile | have-gsl
	@mkdir -p $(@D)
	@echo "CC $< (AVX2)"; $(COMPILER) $(C_FLAGS) -mavx2 -mbmi -mpopcnt -DVARIANT=avx2 -MMD -MP -c -o $@ $<

-include $(OBJECTS:.o=.d)

have-gsl:
	@command -v $(SWIPL) >/dev/null || { echo "dcsharp needs SWI-Prolog: run 'make deps'" >&2; exit 1; }
	@$(COMPILER) $(C_FLAGS) -E -include gsl/gsl_rng.h -x c /dev/null >/dev/null 2>&1 || \
	  { echo "dcsharp needs a C compiler and GSL: install libgsl-dev (Debian), gsl-devel or gsl, or run 'make deps'" >&2; exit 1; }

# An install runs the smoke test alone.
check: TESTS ?= $(if $(SWIPL_PACK_VERSION),smoke)
check: all
	$(PROLOG) -g main -t halt test/run.pl -- $(TESTS)

install: all

demo: all
	@$(PROLOG) -g main -t halt examples/credit.pl

bench: all
	@$(PROLOG) -g main -t halt bench/run.pl -- '$(DATA)' $(PARTS)

# Silent, so that what ID prints can be saved as a program.
calibrate: all
	@$(PROLOG) -g main -t halt test/calibration/run.pl -- \
	  seed=$(SEED) rounds=$(ROUNDS) kind=$(KIND) method=$(METHOD) ask=$(ASK) id=$(ID)

# The name of the archive gives the name of the pack. It holds no lib/, or the installer would
# skip the build.
dist:
	rm -rf build/dist && mkdir -p build/dist/dcsharp
	cp -R $(SHIPPED) build/dist/dcsharp
	rm -f build/dist/dcsharp/prolog/dcsharp/*.qlf
	tar -C build/dist -czf dcsharp-$(VERSION).tgz dcsharp

lint: all
	SWIPL='$(SWIPL)' CORES=$(CORES) C_FLAGS="$(C_FLAGS)" sh .ci/lint

sanitize:
	SWIPL='$(SWIPL)' MAKE='$(MAKE)' sh .ci/sanitize

clean:
	rm -rf build

distclean: clean
	rm -rf lib dcsharp-*.tgz prolog/dcsharp/*.qlf

endif
