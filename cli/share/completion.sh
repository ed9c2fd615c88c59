# shellcheck shell=bash
# Completes the commands, options and keys of flitloom in bash. It asks the command for them.
_flitloom() {
  local program=${COMP_WORDS[0]} word=${COMP_WORDS[COMP_CWORD]} choices=""
  local valued="engine|threads|out|output|report|seeds|jobs|junit|coverage"
  valued+="|minimize|maximize|require|budget|seed"
  local previous=${COMP_WORDS[COMP_CWORD - 1]} place has_file=""
  for ((place = 2; place < COMP_CWORD; ++place)); do
    [[ ${COMP_WORDS[place]} == -* || ${COMP_WORDS[place - 1]} =~ ^--($valued)$ ]] || has_file=yes
  done
  if ((COMP_CWORD == 1)) && [[ $word == -* ]]; then
    choices="--help --version"
  elif ((COMP_CWORD == 1)); then
    choices=$("$program" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
  elif [[ $word == -* ]]; then
    choices=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n '/^Options:/,/^$/p' |
      grep -o -- '--[a-z]*')
  elif [[ ${COMP_WORDS[1]} == keys ]]; then
    choices=$("$program" keys --names | cut -d . -f 1 | sort -u)
  elif [[ $previous == --engine ]]; then
    choices=$("$program" run --help | sed -n '/^Engines:/,/^$/s/^  \([a-z]*\) .*/\1/p')
  elif [[ $previous =~ ^--(minimize|maximize)$ ]]; then
    choices=$("$program" search --help | sed -n '/^Fields:/,/^$/p' |
      grep -oE '[a-z0-9]+([._][a-z0-9]+)+|saturation|knee' | grep -v csv)
  elif [[ $has_file && ! $previous =~ ^(=|--($valued))$ ]]; then
    choices=$("$program" keys --names | sed '/\*/d; s/$/=/')
    compopt -o nospace 2>/dev/null
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _flitloom flitloom
