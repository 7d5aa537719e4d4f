using System.Net;
using System.Text;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>
/// Where cupsd listens on the network. It tells a local client only its port on loopback, which may be another.
/// </summary>
internal sealed class CupsdPorts(IEnumerable<string> configuration)
{
    private const int UsualPort = 631;
    private const string Everywhere = "0.0.0.0";

    private readonly List<HostAndPort> listeners = [.. configuration.Select(Listener).OfType<HostAndPort>()];

    /// <summary>Knows of none when cupsd.conf cannot be had.</summary>
    public static async Task<CupsdPorts> ReadAsync(LocalCups cups, CancellationToken cancel)
    {
        try
        {
            return new(File.ReadLines(Path.Combine(CupsdAddress.ServerRoot, "cupsd.conf")));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return await FetchAsync(cups, cancel);
        }
    }

    /// <param name="address">One of this machine's.</param>
    /// <param name="reported">The port in cupsd's own URIs.</param>
    public int At(IPAddress address, int reported)
    {
        var ports = listeners
            .Where(listener => Serves(listener.Host, address))
            .Select(listener => listener.Port)
            .ToList();
        return ports.Count == 0 || ports.Contains(reported) ? reported : ports[0];
    }

    /// <summary>The file is often for root and CUPS's group alone, but cupsd hands it to its administrators.</summary>
    private static async Task<CupsdPorts> FetchAsync(LocalCups cups, CancellationToken cancel)
    {
        try
        {
            var content = await cups.FetchFileAsync("admin/conf/cupsd.conf", cancel);
            return new(Encoding.UTF8.GetString(content.Span).Split('\n'));
        }
        catch (IppException)
        {
            return new([]);
        }
    }

    /// <summary>A name other than localhost is taken for this machine's name on the network.</summary>
    private static bool Serves(string host, IPAddress address) =>
        HostAndPort.ParseAddress(host) is { } literal
            ? host == Everywhere || literal.Equals(address)
            : !host.Equals("localhost", StringComparison.OrdinalIgnoreCase);

    private static HostAndPort? Listener(string line)
    {
        var words = line.Split('#')[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (words is not [var directive, var value] || directive.ToUpperInvariant() is not ("LISTEN" or "PORT"))
        {
            return null;
        }

        var place = value.All(char.IsAsciiDigit) ? $"{Everywhere}:{value}" : value;
        return HostAndPort.Parse(place.Replace("*", Everywhere, StringComparison.Ordinal), UsualPort);
    }
}
