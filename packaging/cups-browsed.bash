# shellcheck shell=bash
# Completion for cups-browsed(8).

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
    trust:*:-* | check-config:* | discover:* | doctor:*) words='--json --help' ;;
    explain:* | trust:*) words=$(LC_ALL=C lpstat -v 2>/dev/null | sed -n 's|^device for \([[:alnum:]_.@-]*\): implicitclass:.*|\1|p') ;;
    status:*) words='--json --watch --help' ;;
    *:-*) words='-c -o --debug --logfile --autoshutdown --autoshutdown-on --autoshutdown-timeout --help --version' ;;
    :*) words='status explain discover doctor check-config trust' ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
    if [[ ${COMPREPLY[0]:-} == *= ]]; then
        compopt -o nospace 2>/dev/null
    fi
}

complete -F _cups_browsed cups-browsed
