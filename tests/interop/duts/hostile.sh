#!/bin/sh
# DUTs that misbehave as programs: hostile.sh HOW [OUT]
case $1 in
silent) exec sleep 1000 ;;
echoes) printf C && exec cat ;;
floods-link) exec yes ;;
floods-requests) exec tr '\0' C </dev/zero ;;
floods-stderr) yes >&2 ;;
crashes) printf C && kill -SEGV $$ ;;
stubborn) trap '' INT TERM HUP PIPE && rx -c "$2"; exec sleep 1000 ;;
leaves-children) (setsid sleep 1000 &) && (sleep 1000 &) && exec rx -c "$2" ;;
escapes) printf '\033[2J\033]0;title\007' >&2 && printf '\033[2J' ;;
esac
