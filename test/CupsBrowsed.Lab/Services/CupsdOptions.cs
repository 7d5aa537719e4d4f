namespace CupsBrowsed.Lab;

/// <summary>Changes to the distribution's stock cupsd.conf.</summary>
public sealed record CupsdOptions
{
    /// <summary>Listen on the network and announce shared queues.</summary>
    public bool Sharing { get; init; }

    /// <summary>Log all that backends say. Benchmarks turn it off.</summary>
    public bool Verbose { get; init; } = true;

    /// <summary>Lines to append, which override earlier ones.</summary>
    public string Extra { get; init; } = "";

    internal string Render()
    {
        var stock = File.ReadAllLines("/usr/share/cups/cupsd.conf.default")
            .Where(line =>
                line.Split(' ')[0] is not ("Listen" or "LogLevel" or "PageLogFormat" or "Browsing" or "IdleExitTimeout")
            )
            .Select(line => Sharing && line == "<Location />" ? $"{line}\n  Allow all" : line);
        return $"""
            {string.Join('\n', stock)}
            Listen /run/cups/cups.sock
            {(Sharing ? "Port 631\nBrowsing Yes" : "Listen localhost:631\nBrowsing No")}
            LogLevel {(Verbose ? "debug" : "warn")}
            LogTimeFormat usecs
            AccessLogLevel all
            {Extra}

            """;
    }
}
