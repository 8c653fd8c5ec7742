#!/bin/sh
# Writes the .out files of this folder. They are from cddlib 0.94m (Debian: libcdd-tools).
set -e
cd "$(dirname "$0")"

halfspaces() {
  printf 'H-representation\nlinearity 1 3\nbegin\n3 3 rational\n1 -1 0\n1/10 1 -1/2\n3/10 -1 -1\nend\n'
}
with_a_redundant_row() {
  printf 'H-representation\nlinearity 1 3\nbegin\n4 3 rational\n1 -1 0\n1/10 1 -1/2\n3/10 -1 -1\n9 -1 0\nend\n'
}
with_an_implicit_equality() {
  printf 'H-representation\nbegin\n4 3 rational\n1 -1 0\n1/10 1 -1/2\n3/10 -1 -1\n-3/10 1 1\nend\n'
}
diagonal() {
  printf 'V-representation\nbegin\n2 3 rational\n1 1 1\n1 -1 -1\nend\n'
}
triangle() {
  printf 'V-representation\nbegin\n3 3 rational\n1 0 0\n1 1/2 0\n1 0 3\nend\n'
}

halfspaces | cddexec_gmp --rep > rep-of-segment.out
halfspaces | cddexec_gmp --repall > repall-of-segment.out
with_a_redundant_row | cddexec_gmp --redcheck > redcheck-of-segment.out
with_an_implicit_equality | cddexec_gmp --redcheck > redcheck-of-implicit-equality.out
diagonal | cddexec_gmp --rep > rep-of-diagonal.out
diagonal | cddexec_gmp --repall > repall-of-diagonal.out
triangle | cddexec_gmp --rep > rep-of-triangle.out
triangle | cddexec_gmp --repall > repall-of-triangle.out
