#!/bin/sh
# Ends a sandbox's process groups and removes its folder ($1) once standard input closes, which it
# does however the parent ends. Each line of input is the current list of groups.
trap '' HUP INT TERM
groups=
while read -r line; do groups=$line; done
for group in $groups; do kill -KILL "-$group"; done
# A dying server may still add a file.
for _ in 1 2 3 4 5; do
  rm -rf "$1" && exit
  sleep 0.2
done
