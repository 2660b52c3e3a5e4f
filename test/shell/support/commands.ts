import { LLVM_BIN } from './run-script';

const lines = (text: string) => text.trim().split(/\n */);

/** Commands for a folder with the files f1 and f2, and the folder d/e. Many fail on purpose. */
export const COMMANDS: Record<string, string[]> = {
  'quoting and wildcards': lines(String.raw`
    echo \a \\b \"x" 'a'*
    echo "a\$b\\c\d" '\$'
    printf '<%%s>' \a \\b \ x a\"b *1 ?1'' ?1|cat
    printf '<%%s>' 'a*'*
    printf '<%%s>' x'a*'*
    printf '<%%s>' f[12]* f[!1]* [f]? .* */ d/* d/*/x f\* "f"* f[1] ./f? d/../f?
  `),
  'redirects and pipes': lines(String.raw`
    echo a 1> f3
    echo a >&2 && cat 2
    sh -c 'echo x' 1>&2
    sh -c 'echo x' 3> f
    sh -c 'echo x' <> f1
    cat <&0
    cat << f1
    cat < missing
    echo a > nodir/x
    echo a > d
    cat < d
    echo a > f?
    echo a > f1* && cat f1
    false > f1*
    false > f1* 2> f2
    false > /dev/null 2> /dev/null
    true > /dev/null 2> /dev/null
    false > a 2>> a
    sh -c 'echo o; echo e >&2; exit 1' 2>&1 > f3
    sh -c 'echo o; echo e >&2; exit 1' 2>&1 > f3 | sort
    sh -c 'echo o; echo e >&2; exit 1' 2>&1 > f3 | true
    sh -c 'echo o; echo e >&2; exit 1' > f3 2> f5 | sort > f4
    sh -c 'echo o; echo e >&2; exit 1' > f3 > f4; ls
    sh -c 'echo o; echo e >&2' >& f3; cat f3
    sh -c 'echo o; echo e >&2' "2"> f3; cat f3
    sh -c 'echo o; echo e >&2' 2>&2
    sh -c 'echo o; echo e >&2' 2>&3
    sh -c 'echo o; echo e >&2' 2>f3 2>&1
    echo a 2>&1
    echo a > f3 2>&1
    echo a &> f3
    echo a | true
    echo a | cat f1
    echo a | sort < f1
    printf 'a\nb\n' | sh -c 'read x; echo $x'
    seq 1 10000 | sh -c 'read x; echo $x' | count 1
    echo a#b # c
    sh -c 'cat /dev/stdin'
    sh -c 'echo a; echo b > /dev/stdout; echo c; echo d > /dev/stderr'
    echo a | sh -c 'sleep 0.2; cat /dev/stdin'
    seq 200000 | sort | cat | uniq | count 200000
  `),
  'syntax errors': lines(String.raw`
    echo a & echo b
    false && echo a & b
    echo a ;
    echo a |
    ; echo a
    > f3 echo
    echo "unclosed
    "" a
    echo a > ""
    echo a |& cat
    true 2>&1>f3
    ( echo a )
    X=1 echo
  `),
  'folders, variables and limits': lines(String.raw`
    cd
    cd a b
    cd nope && true
    cd nope && echo a && rm -f x
    cd nope && not true
    cd f1 && true
    cd d && pwd && cd .. && pwd
    cd d*
    cd d | cat
    not cd d
    not not cd
    pushd d && pwd && popd && pwd && popd
    export A
    export A=b=c && sh -c 'echo $A'
    export A=*
    export -i && env
    env
    env -u PATH A=1 | false
    env -i sh -c env
    env -i A=1 -u A B=2 env
    env A=* true
    env PATH=/nope true
    env PATH= true
    env A=1 cat f1
    env A=1 not env B=2 ! sh -c 'echo $A$B'
    env A=1 echo a | cat
    umask 077 && touch a && echo > b && mkdir c && stat -c %%a a b c
    umask 9
    umask 0o27 && sh -c umask && env A=1 sh -c umask
    ulimit -n 50 && sh -c 'ulimit -n' && env A=1 sh -c 'ulimit -n'
    ulimit -n 50 && sh -c 'kill -SEGV $$'
    ulimit -s unlimited && sh -c 'ulimit -s'
    ulimit -v x
    ulimit -c 0
    ulimit -f 5 && seq 100 > f3
  `),
  negation: lines(String.raw`
    not
    not --crash
    ! ! !
    not sh -c 'kill -SEGV $$'
    ! sh -c 'kill -SEGV $$'
    not not sh -c 'kill -SEGV $$'
    not not not sh -c 'kill -SEGV $$'
    sh -c 'kill -ABRT $$'
    not --crash sh -c 'kill -ABRT $$'
    not --crash true
    not --crash false
    not --crash nope
    not --crash ./f1
    not not --crash sh -c 'kill -ABRT $$'
    not --crash not sh -c 'kill -ABRT $$'
    ! not --crash true
    not --crash env A=1 sh -c 'env | grep LLVM; kill -TRAP $$'
    not --crash cat missing
    ${LLVM_BIN}/not cat missing
    ${LLVM_BIN}/not diff f1 f2
    ${LLVM_BIN}/not echo -e 'a\tb'
    ${LLVM_BIN}/not env A=1 sh -c 'exit 127'
    ${LLVM_BIN}/not nope
    ${LLVM_BIN}/not ./nope
    ${LLVM_BIN}/not ${LLVM_BIN}/FileCheck %s --check-prefix=X < f1
    ${LLVM_BIN}/not grep x f1 | ${LLVM_BIN}/count 0
  `),
  'finding programs': lines(String.raw`
    echo 'echo hi' > s && chmod +x s && ./s
    echo 'echo hi' > s && chmod +x s && ${LLVM_BIN}/not ./s
    echo '#!/nope' > s && chmod +x s && ./s
    touch s && chmod +x s && ./s
    ./f1
    ./nope
    ./d
    d/e
    %t/f1
    /nope/x
    sh -c 'echo $0'
    /bin/../bin/sh -c 'echo $0'
    sh -c 'echo $LIT_CURRENT_TESTCASE'
    tru?
    cp /bin/true tt && t? && ./t?
  `),
  echo: lines(String.raw`
    echo -e 'a\tb\x41\101\u00e9é\q\\'
    echo -e 'a\'
    echo -e '\xz'
    echo -en a
    echo -n -e -n a -e
    echo -e 'a\tb\x41\101\0101\u00e9é\q\\\e\cx' | od -c
    echo -neE 'a\n' | od -c
    echo -E -e 'a\n' -n | od -c
    echo -- - -x | cat
    echo f? | cat
    @echo hi
    @echo hi | cat
    @echo hi > f3 && cat f3
    not @echo hi
    : f? > f3; ls
  `),
  'mkdir and rm': lines(String.raw`
    mkdir
    mkdir -x a
    mkdir --parents a
    mkdir f1
    mkdir -p f1
    mkdir -p f1/a
    mkdir a/b c; ls
    mkdir -- -p; ls
    mkdir a -p b/c; ls b
    mkdir %t/x/y/
    rm
    rm -i f1
    rm --recursive d
    rm d; ls
    rm nope nope2 f1; ls
    rm -f nope f?; ls
    rm -rf d/; ls
    rm -fR -- d; ls
    rm f1/x
    rm -f f1/x
    rm -r d/e/..; ls
    ln -s nope l && rm -f %t/l && ls
    ln -s d l && rm %t/l && ls . d
  `),
  'what later releases do otherwise': lines(String.raw`
    env -i A=1 | grep B
    env -i B=2 A=1 | grep -c . | grep 2
    not env -i A=1
    ! ! env -i A=1 | false
    not --crash env -i A=1
    env -i A=1 > f3 && grep A=1 f3
    env -i A=1 > d/missing/f3
    true | env -i A=1 | cat
    false | env -i A=1
    env -i A=1 env B=2 | nope
    cat f1 | true
    cat missing 2>&1 > f3 | cat && cat f3
    cat missing 2>&1 | cat
    not diff f1 f2 2> f3 | cat
    not diff -r f1 f2
    not diff -I '(' f1 f2
    not env A=1 diff -I '(' f1 f2 2> f3
    cat f1 | not diff /dev/stdin f1
    cat f1 | env A=1 diff /dev/stdin f1
    seq 400000 > f3 && cat f3 | cat | count 400000
    seq 4000
    sh -c 'seq 4000 >&2; exit 1' > f3
    sh -c 'seq 4000; exit 1' > f3
    sh -c 'seq 400; exit 1' > f3
    date +%T | grep -c :
  `),
  'the signals and programs that tools get': lines(String.raw`
    sh -c 'kill -INT $$; echo $0 survived'
    not sh -c 'kill -INT $$'
    env A=1 sh -c 'grep -c "SigIgn.*[2367abef]$" /proc/self/status'
    umask 077 && sh -c 'kill -INT $$; umask'
    ulimit -n 50 && /bin/sh -c 'kill -INT $$; ulimit -n'
    printf '#!/missing\n' > f3 && chmod +x f3 && not %t/f3
    printf '#!/bin/sh\necho $A\n' > a=b && chmod +x a=b && env A=1 ! ! %t/a=b
    env LD_PRELOAD=/missing.so sh -c :
    echo 'CHECK: one' > c && env PATH=%t FileCheck c < f1
    env PATH=%t count 1 < f1
    export PATH=%t && not count 2 < f1
    env PATH=%t echo a | cat
  `),
  'cat, diff and count': lines(String.raw`
    cat
    echo a | cat
    echo a | cat -
    printf '\001\r\n' | cat -v
    printf 'a\r\nb\rc' > f3 && cat f3 | od -c
    printf 'a\r\nb\377' > f3 && cat f3 | od -c && cat -v f3 && cat --show f3
    printf 'a\r\nb' | cat | od -c
    printf 'a\r\nb' | cat /dev/stdin | od -c
    cat /dev/stdin < f1
    cat /dev/null f1 missing f2
    cat d
    cat -n f1
    cat --show-nonprinting=1 f1
    cat "it's"
    cat -- -v
    cat ''
    diff f1
    diff f1 d
    diff d f1
    diff -r f1 f2
    diff -r d nope
    diff - - < f1
    echo x | diff - f1
    echo x | diff /dev/stdin f1
    diff f1 /dev/null
    diff -u /dev/null f1
    diff -U0 f1 f2
    diff -U f1 f2
    diff -U -1 f1 f2
    diff f1 f2 -U
    diff -q f1 f2
    diff --strip f1 f2
    diff -I 'o|t' f1 f2
    diff -I '(' f1 f2
    printf a > f3 && diff f1 f3
    printf 'a\n\377é\n' > f3 && diff -w f1 f3
    seq 1 300 > a && seq 1 300 | sed '5d;13s/$/x/;20a\new' > b && diff a b || diff -u a b || diff -U1 b a
    cp -r d c && echo > c/x && mkdir c/f && touch d/f && echo 1 > c/e/y && echo 2 > d/e/y && diff -r d c
    count
    count 1 2
    echo a | count x
    echo a | count 1x
    printf a | count 0
    echo a | not count 2
  `),
  'the trace': lines(String.raw`
    printf '\033[31ma\nb\033[0m\nc\033[1\nd\033[1me'
    printf 'a\rb\fc\034d\302\205e\342\200\250f\r\n\n'
    printf '\n \t\n'
    printf '\357\273\277'
    printf 'a\377\342\200b\0c'
    seq 1000 > f3 && sh -c 'seq 1000; exit 1' > f3
    sh -c 'for i in $(seq 600); do printf é😀; done; exit 1' > f3
  `),
  substitutions: lines(String.raw`
    printf x > r && echo %{readfile:r}
    echo %{readfile:d}
    echo %if on %{ a %if off %{ b %} %else %{ c %} %} %else %{ d %} e %}
    echo %if a b %{ a %}
    %if off %{ echo %}
    echo %%s %%%s %%%%t %basename_t %{s:basename} %{t:stem} %{pathsep} %{fs-sep} %{fs-src-root} %/et %:t %{/t:regex_replacement} %{t:real} %{/S:real} %p
    echo %T
    echo %%T
    echo %(line+2) %(line - 20) %(line+) %%(line)
    echo a b "a b"
  `),
  FileCheck: lines(String.raw`
    seq 200000 | FileCheck %s --check-prefix=NONE 2> /dev/null > f3 || true
    FileCheck
    FileCheck --version
    echo a | FileCheck missing
    echo 'CHECK: one' | FileCheck /dev/stdin --input-file f1
    echo 'CHECK: one' > c && echo a | FileCheck c --input-file f1
    echo 'CHECK: one' > c && env FILECHECK_OPTS=-v FileCheck c < f2 2>&1 | sort
  `),
};
