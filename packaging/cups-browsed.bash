# shellcheck shell=bash
# Completion for cups-browsed(8).

_cups_browsed_queues() {
    LC_ALL=C lpstat -v 2>/dev/null | sed -n 's|^device for \([[:alnum:]_.@-]*\): implicitclass:.*|\1|p'
}

_cups_browsed() {
    local current=$2 previous=$3 command='' words=''
    if ((COMP_CWORD > 1)); then
        command=${COMP_WORDS[1]}
    fi

    if [[ $previous == -c || ($command == check-config && $current != -*) ]]; then
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -- "$current")
        return
    fi

    case "$command:$previous:$current" in
    explain:-o:*) words='media= media-type= media-source= sides= print-color-mode= print-quality= printer-resolution= output-bin= finishings=' ;;
    *:-o:*) ;;
    explain:*:-*) words='-o --json --help' ;;
    trust:*:-* | hide:*:-* | unhide:*:-*) words='--json --help' ;;
    check-config:* | doctor:*) words='-c -o --json --help' ;;
    discover:*) words='-c -o --timeout --json --help' ;;
    explain:*:[0-9]*) words="$(_cups_browsed_queues) $(LC_ALL=C lpstat -W all -o 2>/dev/null | sed -n 's|^[^ ]*-\([0-9][0-9]*\) .*|\1|p')" ;;
    explain:* | trust:* | hide:*) words=$(_cups_browsed_queues) ;;
    unhide:*) words=$("$1" status --json 2>/dev/null | grep -o '"queue":"[[:alnum:]_.@-]*","announced"' | cut -d'"' -f4) ;;
    status:*) words='--json --watch --check --help' ;;
    *:-*) words='-c -o --debug --logfile --autoshutdown --autoshutdown-on --autoshutdown-timeout --help --version' ;;
    :*) words='status explain discover doctor check-config trust hide unhide' ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
    if [[ ${COMPREPLY[0]:-} == *= ]]; then
        compopt -o nospace 2>/dev/null
    fi
}

complete -F _cups_browsed cups-browsed
