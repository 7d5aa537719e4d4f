using System.Net;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;

/// <summary>The name servers and search domains of resolv.conf(5).</summary>
internal sealed record ResolverConfiguration(ImmutableArray<IPAddress> Servers, ImmutableArray<DnsName> SearchDomains)
{
    private const string Path = "/etc/resolv.conf";

    /// <summary>As in the C library.</summary>
    private const int MaxServers = 3;

    /// <summary>The file as it is now: DHCP and VPN clients rewrite it at any time.</summary>
    public static ResolverConfiguration Read()
    {
        try
        {
            return Parse(File.ReadAllText(Path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Parse("");
        }
    }

    public static ResolverConfiguration Parse(string text)
    {
        List<IPAddress> servers = [];
        string[] domains = [];
        foreach (var line in text.Split('\n'))
        {
            var words = line.Split('#', ';')[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            if (words is ["nameserver", var server, ..] && IPAddress.TryParse(server, out var address))
            {
                servers.Add(address);
            }
            else if (words is ["search" or "domain", .. var names])
            {
                domains = names;
            }
        }

        return new ResolverConfiguration(
            [.. servers.Take(MaxServers).DefaultIfEmpty(IPAddress.Loopback)],
            [.. domains.Select(DnsName.Parse).OfType<DnsName>()]
        );
    }
}
