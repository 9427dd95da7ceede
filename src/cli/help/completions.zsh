#compdef gz-like

_gz-like() {
    local curcontext=$curcontext state state_descr line first=$words[2] position=$CURRENT
    local -A opt_args
    local -a flags=(
@FLAGS@
    )
    local -a modes=(
@COMMANDS@
    )
    if [[ $first == --grep ]] && ((position > 2)); then
        _files
        return
    fi
    _arguments -C -s -S $flags '*: :->operand' && return
    [[ $state == operand ]] || return
    if ((position == 2)); then
        _alternative 'commands:command:{_describe command modes}' 'files:file:_files'
    elif [[ $first == completions ]]; then
        compadd @SHELLS@
    else
        _files
    fi
}

if [[ $funcstack[1] == _gz-like ]]; then
    _gz-like "$@"
else
    compdef _gz-like gz-like
fi
