using System.IO.Compression;

namespace CupsBrowsed.Bench;

/// <summary>Lists the methods that a working daemon runs, for the compiler to put side by side.</summary>
internal static class HotMethods
{
    private const string Profile = "/run/callgrind.out";
    private const string SomeDirectives = "BrowseRemoteProtocols dnssd\nDNSSDBrowser Avahi\nBrowseAllow All\n";

    private static readonly string Symbols = Path.Combine(
        Repository.Artifacts,
        "publish/CupsBrowsed.Daemon/cups-browsed.dbg"
    );

    public static void Write(string path)
    {
        var table = new Command("nm", "--defined-only", Symbols).Run().Split('\n');
        var symbols = table.Select(line => line.Split(' ')).Where(words => IsManaged(words[^1])).ToList();
        var addresses = symbols.ToLookup(words => words[^1], words => words[0]);

        // A method that native code calls has a second name, by which the compiler does not know it.
        var names = symbols.ToLookup(words => words[0], words => words[^1]);

        // The commonest use comes first, so that what only the others need stays out of its pages.
        var used = Run(Contender.Ours, "_ipp._tcp")
            .Union(Run(Contender.Ours, "_ipps._tcp"))
            .Union(Run(Contender.OursWithoutAvahi, "_ipp._tcp"))
            .Union(Run(Contender.Ours, "_ipp._tcp", SomeDirectives, PrintAndAsk))
            .SelectMany(name => addresses[name].SelectMany(address => names[address]))
            .Distinct()
            .ToList();
        using var list = new StreamWriter(new GZipStream(File.Create(path), CompressionLevel.SmallestSize));
        used.ForEach(list.WriteLine);
        Console.WriteLine($"{used.Count} methods are listed in {path}.");
    }

    /// <summary>The runtime's own functions have C++ names, and are not the compiler's to place.</summary>
    private static bool IsManaged(string symbol) => !symbol.StartsWith("_Z", StringComparison.Ordinal);

    private static void PrintAndAsk(Desktop desktop)
    {
        desktop.Print(desktop.UsableQueues()[0]);
        desktop.Host.CupsBrowsed("status");

        // It then reads its files, as after a restart.
        desktop.Host.Shell("touch /var/lib/cups-browsed/*/*.json");
    }

    private static List<string> Run(
        Contender contender,
        string type,
        string directives = "",
        Action<Desktop>? use = null
    )
    {
        using var lab = new SealedLab();
        var desktop = new Desktop(lab, contender);
        desktop.Host.WriteFile(Daemons.ConfigurationFile, Desktop.ShippedConfiguration + directives);
        var daemon = StartUnderCallgrind(desktop.Host);
        daemon.WaitForLog("Ready");
        var crowd = new Crowd(desktop.Host, 10);
        crowd.Announce(type);
        Eventually.True(() => desktop.UsableQueues().Length == crowd.Printers.Count);
        use?.Invoke(desktop);
        desktop.Settle();
        daemon.Stop();
        return
        [
            .. File.ReadLines(desktop.Host.PathOf(Profile))
                .Where(line => line.StartsWith("fn=", StringComparison.Ordinal))
                .Select(line => line["fn=".Length..].Split('\'')[0])
                .Order(StringComparer.Ordinal),
        ];
    }

    private static LabProcess StartUnderCallgrind(LabHost host)
    {
        // Valgrind needs the names, and cannot read the rest of the debugging data.
        var (program, names) = (host.PathOf(Daemons.Program), host.PathOf(Daemons.Program + ".names"));
        new Command("objcopy", "--strip-debug", Symbols, names).Run();
        new Command("objcopy", "--remove-section=.gnu_debuglink", program).Run();
        new Command("objcopy", $"--add-gnu-debuglink={names}", program).Run();

        // Nor can it reserve the address space that the collector takes when it has no limit.
        return host.Start(
            "cups-browsed",
            "DOTNET_GCHeapHardLimit=10000000",
            "valgrind",
            "--tool=callgrind",
            "--compress-strings=no",
            "--demangle=no",
            $"--callgrind-out-file={Profile}",
            Daemons.Program
        );
    }
}
