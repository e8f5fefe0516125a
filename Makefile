# Plain GNU make. Everything that is built goes under $(BUILD).
#
#   make            the program and the libraries
#   make demo       turn a sample into a tape, read it back and run it
#   make core       the part that needs only libc and libm, and a program that uses it alone
#   make web        the workbench, as one web page
#   make deps       install the packages that the other goals named with it need
#
# mk/check.mk has the tests, linters, fuzzers and benchmarks; mk/install.mk has the packaging.

BUILD ?= build
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config

VERSION := $(shell sed -n 's/^.define KCS_VERSION "\(.*\)"/\1/p' kcs/version.h)
CODEC_PACKAGES := sndfile libmpg123 flac vorbis opus ogg zlib
LIBRARY_PACKAGES := $(CODEC_PACKAGES) portaudio-2.0
PROGRAM_PACKAGES := jansson

# Expanded only when a recipe runs, so that `make deps demo` can install the packages first.
package_flags = $(shell $(PKG_CONFIG) --cflags $(LIBRARY_PACKAGES) $(PROGRAM_PACKAGES))
library_libs = $(shell $(PKG_CONFIG) --libs $(LIBRARY_PACKAGES)) -lm
program_libs = $(shell $(PKG_CONFIG) --libs $(PROGRAM_PACKAGES)) $(library_libs) -pthread

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
SOURCE_FLAGS = -std=c11 -D_XOPEN_SOURCE=700 -D_DARWIN_C_SOURCE -D_FILE_OFFSET_BITS=64 \
	-I. -I$(BUILD) $(package_flags)
# These let the compiler vectorise the loops of the receiver. One that Clang leaves is no fault.
VECTOR_FLAGS := -fno-math-errno -fno-trapping-math -fopenmp-simd -ffp-contract=fast -Wno-pass-failed
COMPILE = $(CC) $(SOURCE_FLAGS) $(WARNINGS) $(VECTOR_FLAGS) -fPIC -fvisibility=hidden \
	$(CPPFLAGS) $(CFLAGS)
LINK = $(CC) $(CFLAGS) $(LDFLAGS)

# One short line a step; `make V=1` shows the commands.
brief = $(if $(V),,@$(if $(findstring s,$(firstword -$(MAKEFLAGS))),,printf '  %-5s %s\n' $(1) $@;))

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $(1)))
FORMAT_OBJECTS := $(call objects,jbugfmt/*.c jbugfmt/*/*.c)
COMMON_OBJECTS := $(call objects,kcs/common/*.c)
KCS_OBJECTS := $(filter-out $(COMMON_OBJECTS),$(call objects,kcs/*.c kcs/*/*.c kcs/*/*/*.c kcs/*/*/*/*.c))
CLI_OBJECTS := $(call objects,$(filter-out cli/manual/%,$(wildcard cli/*.c cli/*/*.c))) \
	$(BUILD)/obj/page.o
CORE_OBJECTS := $(FORMAT_OBJECTS) $(COMMON_OBJECTS) \
	$(filter-out $(call objects,kcs/io/*.c kcs/api/*.c),$(KCS_OBJECTS))
ARCHIVES := $(BUILD)/libkcs.a $(BUILD)/libjbugfmt.a $(BUILD)/libcommon.a

# Whatever needs a package waits for this, so that `make -j deps GOAL` works.
DEPS_FIRST := $(filter deps,$(MAKECMDGOALS))

.PHONY: all core demo deps clean
.DELETE_ON_ERROR:
.SECONDARY:

all: installables

$(BUILD)/obj/%.o: %.c | $(DEPS_FIRST)
	@mkdir -p $(@D)
	$(call brief,CC)$(COMPILE) -MMD -MP -c $< -o $@

$(CORE_OBJECTS) $(BUILD)/obj/tests/core/alone.o: package_flags :=
$(filter-out $(CORE_OBJECTS),$(KCS_OBJECTS)) $(CLI_OBJECTS): | $(BUILD)/packages-found

# Its samples are finite and bounded, and only so can it take a maximum without a branch.
$(BUILD)/obj/kcs/modem/matched/%.o: VECTOR_FLAGS += -ffinite-math-only -fno-signed-zeros -funroll-loops

$(BUILD)/packages-found: | $(DEPS_FIRST)
	@$(PKG_CONFIG) --print-errors --exists $(LIBRARY_PACKAGES) $(PROGRAM_PACKAGES) || \
		{ echo "A library is missing: 'make deps all' installs it, or names it." >&2; exit 1; }
	@mkdir -p $(@D) && touch $@

$(BUILD)/libjbugfmt.a: $(FORMAT_OBJECTS)
$(BUILD)/libkcs.a: $(KCS_OBJECTS)
$(BUILD)/libcommon.a: $(COMMON_OBJECTS)
$(BUILD)/libkcscore.a: $(CORE_OBJECTS)
$(BUILD)/%.a:
	@$(RM) $@
	$(call brief,AR)$(AR) rcs $@ $^

$(BUILD)/kcs: $(CLI_OBJECTS) $(ARCHIVES)
	$(call brief,LINK)$(LINK) $^ $(program_libs) -o $@

# Every object is linked, used or not, so that none can lean on another library.
$(BUILD)/core-alone: $(BUILD)/obj/tests/core/alone.o $(CORE_OBJECTS)
	$(call brief,LINK)$(LINK) $^ -lm -o $@

core: $(BUILD)/libkcscore.a $(BUILD)/core-alone
	@$(EMULATOR) $(BUILD)/core-alone

demo: $(BUILD)/kcs
	$(BUILD)/kcs encode samples/mikbug-primes.s19 -o $(BUILD)/demo.wav
	$(BUILD)/kcs decode $(BUILD)/demo.wav -o $(BUILD)/demo.s19
	$(BUILD)/kcs verify $(BUILD)/demo.wav --against samples/mikbug-primes.s19 --expect-output '89 97'

# The groups of mk/packages.txt that the goals need. `make deps` alone prepares for `make test`.
needs = $(if $(filter $(2),$(MAKECMDGOALS)),$(1))
deps:
	@mk/deps build $(call needs,lint,lint format) $(call needs,fuzz,fuzz portable-test) $(call needs,deb,deb) \
		$(call needs,bench,bench shared-test) $(call needs,web,web deb lint test %-test) \
		$(if $(filter-out deps,$(MAKECMDGOALS)),$(call needs,test,test %-test),test web)

clean:
	$(RM) -r $(BUILD)

include mk/web.mk
include mk/install.mk
include mk/check.mk

-include $(shell find $(BUILD)/obj -name "*.d" 2>/dev/null)
