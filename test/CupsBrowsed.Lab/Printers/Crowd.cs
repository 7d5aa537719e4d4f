using System.Net;

namespace CupsBrowsed.Lab;

/// <summary>
/// Many emulated printers behind one socket, each with its own address. Their queues are <c>Crowd_0001</c> and so on.
/// </summary>
public sealed class Crowd
{
    private readonly LabHost host;
    private Announcement[] announcements = [];

    /// <summary>Makes printers that listen but are not announced yet.</summary>
    /// <param name="client">
    /// The host that is to reach them. It gets a route, as the kernel keeps only 1,024 neighbours in all.
    /// </param>
    /// <param name="count">How many.</param>
    /// <param name="modelOf">The model for each index; <see cref="PrinterModel.DualFormat"/> by default.</param>
    /// <param name="name">What their names start with.</param>
    public Crowd(LabHost client, int count, Func<int, PrinterModel>? modelOf = null, string name = "Crowd")
    {
        host = client.Lab.AddHost(name.ToLowerInvariant(), Addressing.IPv4);
        var prefix = $"10.{100 + host.Number}";
        host.Ip($"route add local {prefix}.0.0/16 dev lo");
        client.Ip($"route add {prefix}.0.0/16 via {host.Address}");
        Printers =
        [
            .. Enumerable
                .Range(0, count)
                .Select(index => new EmulatedPrinter(
                    host,
                    $"{name} {index + 1:0000}",
                    modelOf?.Invoke(index) ?? PrinterModel.DualFormat,
                    IPAddress.Parse($"{prefix}.{index / 250}.{(index % 250) + 1}")
                )),
        ];
        var byAddress = Printers.ToDictionary(printer => printer.Address!);
        host.Lab.Own(new PrinterListener(host.Listen(631), byAddress.GetValueOrDefault));
    }

    public IReadOnlyList<EmulatedPrinter> Printers { get; }

    /// <summary>Requests to all of them together.</summary>
    public int Requests => Printers.Sum(printer => printer.Requests.Count);

    /// <summary>The multicast DNS questions that they have heard.</summary>
    public int Questions => host.Mdns.Queries.Sum(query => query.Questions.Length);

    /// <summary>Announces all at once.</summary>
    public void Announce(string type = "_ipp._tcp") =>
        announcements = host.Mdns.AnnounceAll(Printers.Select(printer => printer.Service(type)));

    public void Withdraw() => host.Mdns.Withdraw(announcements);
}
