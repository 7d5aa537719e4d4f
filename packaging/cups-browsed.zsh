#compdef cups-browsed
# Completion for cups-browsed(8).

_cups_browsed_queues() {
    local -a queues
    queues=(${(f)"$(LC_ALL=C lpstat -v 2>/dev/null | sed -n 's|^device for \([[:alnum:]_.@-]*\): implicitclass:.*|\1|p')"})
    _describe -t queues queue queues
}

_cups_browsed_jobs() {
    local -a ids
    ids=(${(f)"$(LC_ALL=C lpstat -W all -o 2>/dev/null | sed -n 's|^[^ ]*-\([0-9][0-9]*\) .*|\1|p')"})
    _describe -t jobs job ids
}

_cups_browsed_hidden() {
    local -a hidden
    hidden=(${(f)"$(cups-browsed status --json 2>/dev/null | grep -o '"queue":"[[:alnum:]_.@-]*","announced"' | cut -d'"' -f4)"})
    _describe -t hidden 'hidden printer' hidden
}

_cups_browsed() {
    local -a common configuration verbs
    common=('--json[print JSON]' '(- *)--help[show help]')
    configuration=('-c[read this configuration file]:file:_files' '*-o[set a directive]:Name=Value: ')
    verbs=(
        'status:show queues, sources, skipped printers and problems'
        'explain:show which members could take a job, or what became of one'
        'discover:list the queues that would be made'
        'doctor:check all that printing depends on'
        'check-config:show warnings and the effective settings'
        "trust:accept a printer's changed certificate"
        'hide:give a printer no queue'
        'unhide:give a hidden printer its queue again'
    )

    if ((CURRENT == 2)) && [[ $words[2] != -* ]]; then
        _describe -t commands command verbs
        return
    fi

    local verb=$words[2]
    if [[ $verb != -* ]]; then
        shift words
        ((CURRENT--))
    fi

    case $verb in
    status) _arguments $common '(--check)--watch[show each change]' '(--watch)--check[exit as a monitoring plug-in]' ;;
    explain)
        _arguments $common '1:queue or job:{_cups_browsed_queues; _cups_browsed_jobs}' \
            '*-o[job option]:option:compadd -S = media media-type media-source sides print-color-mode print-quality finishings'
        ;;
    discover) _arguments $common $configuration '--timeout[how long to listen]:seconds: ' ;;
    doctor) _arguments $common $configuration ;;
    check-config) _arguments $common $configuration '1:file:_files' ;;
    trust | hide) _arguments $common '1:queue:_cups_browsed_queues' ;;
    unhide) _arguments $common '1:hidden printer:_cups_browsed_hidden' ;;
    -*)
        _arguments $configuration '--debug[log debug lines]' '--logfile[log debug lines to a file]' \
            '--autoshutdown=[stop when idle]:mode:(on off avahi)' \
            '--autoshutdown-on=[what counts as idle]:when:(no-queues no-jobs)' \
            '--autoshutdown-timeout=[for how long]:seconds: ' '(- *)--help[show help]' '(- *)--version[show the version]'
        ;;
    esac
}

_cups_browsed "$@"
