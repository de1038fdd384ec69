#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only
# Whole files through the readers. user/cli/tests has the cases of syntax.

load client

setup_file() {
	build_client
}

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# reads_alike FILTER...: samples read the same after passing through it.
reads_alike() {
	local file

	for file in multiples.graph laplacian.mtx streets.gr payments.csv \
		pigeons.cnf; do
		[[ -e $file.clean ]] || "$DUMP" "$SAMPLES/$file" >"$file.clean"
		"$@" <"$SAMPLES/$file" >"$file"
		"$DUMP" "$file" | cmp - "$file.clean"
	done
}

with_mark() {
	{ printf '\xef\xbb\xbf' && cat; } | iconv -f UTF-8 -t "$1"
}

in_parts() {
	split -b 100 --filter "$1"
}

@test "graphs read as the verifier reads them, by name and from a pipe" {
	while IFS=$'\t' read -r file format vertices edges _; do
		"$VERIFY" dump "$format" "$file" >expected
		same "$(head -n 1 expected)" "$vertices $edges" "$file"
		"$DUMP" "$file" | cmp - expected
		"$DUMP" - < <(cat "$file") | cmp - expected
	done < <(table graphs)
	[[ -s expected ]]
}

@test "formulas read as the verifier reads them" {
	while IFS=$'\t' read -r file variables clauses _; do
		"$VERIFY" dump cnf "$file" >expected
		same "$(head -n 1 expected)" "$variables $clauses" "$file"
		"$DUMP" "$file" | cmp - expected
	done < <(table cnf)
	[[ -s expected ]]
}

@test "compressed files read alike, also in several streams" {
	for tool in gzip bzip2 xz zstd; do
		reads_alike "$tool"
		reads_alike in_parts "$tool"
	done
}

@test "encodings and line ends read alike" {
	for encoding in UTF-8 UTF-16LE UTF-16BE UTF-32LE UTF-32BE; do
		reads_alike with_mark "$encoding"
	done
	for encoding in UTF-16LE UTF-16BE LATIN1; do
		reads_alike iconv -f UTF-8 -t "$encoding"
	done
	reads_alike sed 's/$/\r/'
	reads_alike tr '\n' '\r'
	reads_alike tr ' ' '\t'
	reads_alike tr '[:lower:]' '[:upper:]'
	reads_alike head -c -1
	reads_alike sed '1i My data'
}

@test "a compressed file that is cut short or damaged is refused" {
	seq 40000 | paste - - >edges
	for tool in gzip bzip2 xz zstd; do
		"$tool" <edges >whole
		size=$(stat -c %s whole)
		for keep in 20 $((size / 2)) $((size - 1)); do
			head -c "$keep" whole >short
			fails 1 '*short:*@(gzip|decompress)*' concds span short
		done
		printf x | dd of=whole bs=1 seek=$((size - 6)) conv=notrunc
		fails 1 '*whole:*@(gzip|decompress)*' concds span whole
	done
}

@test "a foreign tail is refused, and zeroes are harmless" {
	seq 40000 | paste - - >edges
	for tool in gzip bzip2 xz zstd; do
		"$tool" <edges >whole
		for zeroes in 1 6 200000; do
			head -c "$zeroes" /dev/zero | cat whole - >padded
			same "$("$DUMP" --counts padded)" '40000 20000' "$tool"
			echo 1 3 >>padded
			fails 1 '*padded*@(gzip|decompress)*' concds span padded
		done
		for keep in 1 3 12; do
			head -c "$keep" whole | cat whole - >short
			fails 1 '*short*@(gzip|decompress)*' concds span short
		done
		cat whole edges >mixed
		fails 1 '*mixed*@(gzip|decompress)*' concds span mixed
	done
}

@test "names, matrices and igraph's formats read alike in each encoding" {
	printf 'from;to\nSão;"Rio; RJ"\nÅs;São\n' >names
	printf 'São Ås Rio\nÅs Rio\n' >lists.adjlist
	printf ',São,Ås\nSão,0,1\nÅs,1,0\n' >matrix
	printf '*Vertices 3\n1 "São"\n2 "Ås"\n3 "Rio"\n*Edges\n1 2\n' >pajek
	printf 'graph [\nnode [ id 1 label "São" ]\n]\n' >gml
	printf '%s\n' '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">' \
		'<graph><node id="São"/></graph></graphml>' >graphml
	for file in names lists.adjlist matrix pajek gml graphml; do
		"$DUMP" "$file" >clean
		grep -q '^"São":' clean
		filters=('with_mark UTF-8' 'with_mark UTF-16BE' 'with_mark UTF-32LE'
			'iconv -t UTF-16LE' 'sed s/$/\r/' 'tr \n \r' 'head -c -1' xz)
		[[ $file == graphml ]] || filters+=('iconv -t LATIN1')
		for filter in "${filters[@]}"; do
			LC_ALL=C.UTF-8 $filter <"$file" >"other-$file"
			"$DUMP" "other-$file" | cmp - clean
		done
	done
}

@test "without igraph, the format and the package are named" {
	echo 'void *dlopen(const char *name, int flags) { return 0; }' |
		cc -shared -fPIC -o none.so -x c -
	printf '*Vertices 2\n' >pajek
	fails 1 '*the format pajek needs igraph*libigraph3' \
		env LD_PRELOAD="$PWD/none.so" concds span pajek
}

@test "an archive of files is refused by name" {
	tar -czf all.tar.gz -C "$SAMPLES" sample.graph
	fails 1 'concds: all.tar.gz: a tar archive*' concds span all.tar.gz
}

@test "the extension, or else --format, settles what the content cannot" {
	printf '3 3\n2 3\n1 3\n1 2\n' | tee plain | gzip >A.GRAPH.GZ
	same "$("$DUMP" --counts A.GRAPH.GZ)" '3 3'
	fails 1 'plain:1: *pass --format*' concds bfs plain
	echo '9 9' >>plain
	fails 1 'plain:5: more vertices*' concds bfs plain --format metis
}

@test "a header that claims too much is refused without allocating" {
	echo 'p edge 1000000000000 1' >huge.col
	fails 1 'huge.col:1: 1000000000000 vertices, but the limit is *' \
		prlimit --as=200000000 concds span huge.col
}

@test "a torus has the right neighbours, and a seed always gives one graph" {
	same "$("$DUMP" torus2d:4 | sed -n '2p;7p;17p')" \
		$'0: 1 3 4 12\n5: 1 4 6 9\n15: 3 11 12 14'
	same "$("$DUMP" torus3d:4 | sed -n 2p)" '0: 1 3 4 12 16 48'
	same "$("$DUMP" torus2d60:30 | cksum)" '585983059 12762'
	same "$("$DUMP" torus3d40:10:7 | cksum)" '1149266724 14138'
	same "$("$DUMP" random:1000:7 | cksum)" '3068576361 51375'
}
