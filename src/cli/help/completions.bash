_gz_like_offer() {
    local match
    while IFS= read -r match; do
        COMPREPLY+=("$match")
    done < <(compgen "$@" -- "$current")
}

_gz_like_files() {
    _gz_like_offer -f
}

# These words, and no file even if none of them fits.
_gz_like_only() {
    _gz_like_offer -W "$1"
    compopt +o default +o filenames 2>/dev/null
}

_gz_like() {
    local current=$2 previous=$3
    COMPREPLY=()
    # bash makes three words of --flag=value.
    if [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    if [[ ${COMP_WORDS[1]} == --grep && $COMP_CWORD -gt 1 || " ${COMP_WORDS[*]:0:COMP_CWORD} " == *' -- '* ]]; then
        _gz_like_files
        return 0
    fi
    case $previous in
@VALUES@
        *)
            if [[ $current == -* ]]; then
                _gz_like_only '@FLAGS@'
            elif ((COMP_CWORD == 1)); then
                _gz_like_offer -W '@COMMANDS@'
                _gz_like_files
            elif [[ ${COMP_WORDS[1]} == completions ]]; then
                _gz_like_only '@SHELLS@'
            else
                _gz_like_files
            fi
            ;;
    esac
    return 0
}

complete -o filenames -o default -F _gz_like gz-like
