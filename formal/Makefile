# `make` builds the proved checker, and `make audit` checks its proofs again and lists their axioms.
# Both need Coq 8.16 and Zarith (Debian: coq libzarith-ocaml-dev ocaml-findlib), and write only to BUILD.
BUILD ?= ../build
WORK := $(abspath $(BUILD))/formal
LIBRARY := -Q $(WORK) ExactRPI
COQC := coqc -q -noglob $(LIBRARY)

SOURCES := $(wildcard statement/*.v proofs/*/*.v)
THEORIES := $(basename $(notdir $(SOURCES)))
PROOFS := $(THEORIES:%=$(WORK)/%.vo)
# In the order in which they use each other.
READER := json.ml sha256.ml forms.ml problem.ml claim.ml evidence.ml ellipsoid.ml words.ml \
  design.ml reduction.ml design_words.ml verdict.ml main.ml

.PHONY: program audit clean tools
.DELETE_ON_ERROR:
.SECONDARY:

program: $(BUILD)/exactrpi-verified

$(BUILD)/exactrpi-verified: $(WORK)/proved.ml program/bits.ml $(READER:%=program/%)
	cp program/*.ml $(WORK)
	cd $(WORK) && ocamlfind ocamlopt -package zarith -inline 200 -w -a -c bits.ml proved.mli proved.ml
	cd $(WORK) && ocamlfind ocamlopt -package zarith -linkpkg bits.cmx proved.cmx $(READER) -o $(abspath $@)

$(WORK)/proved.ml: Extract.v $(WORK)/Theorems.vo $(WORK)/ExitStatus.vo
	cp Extract.v $(WORK) && cd $(WORK) && $(COQC) Extract.v

# coqchk runs only Coq's kernel, over these proofs and every library that they use.
audit: $(WORK)/axioms.txt $(PROOFS)
	diff axioms.txt $(WORK)/axioms.txt
	coqchk -silent $(LIBRARY) $(THEORIES:%=ExactRPI.%)
	@echo "The kernel accepts every proof, and the theorems use only the axioms in axioms.txt."

# An assumption starts a line, and its type is indented if it runs on. An admitted proof is one too.
$(WORK)/axioms.txt: Audit.v $(PROOFS)
	cp Audit.v $(WORK) && cd $(WORK) && $(COQC) Audit.v > assumptions.txt
	sed -n '/^Axioms:$$/d; s/^\([^ ][^ ]*\).*/\1/p' $(WORK)/assumptions.txt | LC_ALL=C sort > $@

$(WORK)/%.vo: $(WORK)/%.v
	cd $(WORK) && $(COQC) $<

# The sources are compiled as one flat library, from copies.
vpath %.v $(sort $(dir $(SOURCES)))
$(THEORIES:%=$(WORK)/%.v): $(WORK)/%.v: %.v | tools
	@mkdir -p $(WORK) && cp $< $@

$(WORK)/depends.mk: $(THEORIES:%=$(WORK)/%.v)
	@coqdep $(LIBRARY) $^ > $@

tools:
	@command -v coqc >/dev/null && ocamlfind query zarith >/dev/null 2>&1 || { \
	  echo "The proved checker needs Coq 8.16, ocamlfind and Zarith."; \
	  echo "  Debian, Ubuntu: apt install coq libzarith-ocaml-dev ocaml-findlib"; exit 1; }

clean:
	rm -rf $(WORK) $(BUILD)/exactrpi-verified

ifneq ($(MAKECMDGOALS),clean)
-include $(WORK)/depends.mk
endif
