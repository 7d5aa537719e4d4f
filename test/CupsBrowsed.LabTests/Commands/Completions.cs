namespace CupsBrowsed.LabTests.Commands;

/// <summary>Runs the shell completions of the source tree on a host.</summary>
internal static class Completions
{
    /// <summary>What bash offers for the last word.</summary>
    public static string OfBash(LabHost host, params string[] words)
    {
        Copy(host, "cups-browsed.bash", "/tmp/completion.bash");
        const string Script = """
            . /tmp/completion.bash
            COMP_WORDS=("$0" "$@") COMP_CWORD=$#
            _cups_browsed "$0" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
            echo -n "${COMPREPLY[*]}"
            """;
        return host.Run(["bash", "-c", Script, "cups-browsed", .. words]);
    }

    /// <summary>The arguments that result when each of these is typed into zsh and followed by a tab.</summary>
    public static string OfZsh(LabHost host, params string[] beginnings)
    {
        Copy(host, "cups-browsed.zsh", "/tmp/functions/_cups-browsed");
        const string Script = """
            zmodload zsh/zpty
            zpty shell zsh -f
            zpty -w shell 'fpath=(/tmp/functions $fpath); autoload compinit; compinit -u -D; bindkey -e; echo is-$((1))'
            zpty -r shell seen '*is-1*'
            zpty -w shell "cups-browsed ${(pj:\t:)@}"$'\t > /tmp/typed; exit\C-aecho '
            while zpty -r shell seen; do :; done
            cut -d' ' -f2- /tmp/typed
            """;
        return host.Run(["zsh", "-c", Script, "zsh", .. beginnings]).Trim();
    }

    private static void Copy(LabHost host, string source, string path) =>
        host.WriteFile(path, File.ReadAllText(Path.Combine(Repository.Root, "packaging", source)));
}
