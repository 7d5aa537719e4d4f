using System.Net;
using System.Net.Sockets;
using System.Text.Json.Serialization;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// A key that a device showed, and where. The place lets us stay on TLS when only plain IPP is announced.
/// </summary>
internal sealed record KeyPin(
    string Fingerprint,
    int Port,
    string Resource,
    bool OnLoopback = false,
    string? Ipv6Address = null
)
{
    private const int MaxKeys = 8;

    /// <summary>Its certificate is made out to <see cref="Ipv6Address"/>, so the device has others elsewhere.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsForOneAddress { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool OnThisMachine { get; init; }

    /// <summary>The device's next key.</summary>
    public KeyPin? Other { get; init; }

    /// <summary>It is the pin of another device, whose name this one bears without having been accepted.</summary>
    [JsonIgnore]
    public bool IsBorrowed { get; init; }

    [JsonIgnore]
    public IEnumerable<KeyPin> All => Other is null ? [this] : [this with { Other = null }, .. Other.All];

    /// <summary>None of the keys would be shown at any other address.</summary>
    [JsonIgnore]
    public bool IsTiedToAddresses => All.All(pin => pin.IsForOneAddress);

    public static KeyPin At(Endpoint endpoint, IPAddress address, ServerKey key, NetworkView network)
    {
        var isIpv6 = address.AddressFamily == AddressFamily.InterNetworkV6;
        var ipv6Address = isIpv6 ? NetworkView.WithoutZone(address).ToString() : null;
        return new KeyPin(key.Fingerprint, endpoint.Port, endpoint.Resource, IPAddress.IsLoopback(address), ipv6Address)
        {
            IsForOneAddress = key.IsForOneAddress,
            OnThisMachine = network.IsOwn(address),
        };
    }

    public static KeyPin? Chain(IEnumerable<KeyPin> keys) =>
        keys.TakeLast(MaxKeys).Reverse().Aggregate((KeyPin?)null, (rest, key) => key with { Other = rest });

    public bool Has(string fingerprint) => Fingerprint == fingerprint || Other?.Has(fingerprint) == true;

    /// <summary>
    /// Whether the device may show this key. libcups makes one for each name by which it is reached, so a new one is
    /// taken where no pinned one could be shown: on this machine, and for a device known only by address-bound keys.
    /// </summary>
    public bool Admits(KeyPin shown)
    {
        var isNewOnThisMachine =
            shown.OnThisMachine
            && All.All(pin => pin.OnThisMachine || pin.OnLoopback)
            && !(shown.OnLoopback && All.Any(pin => pin.OnLoopback));
        var isAtNewAddress = !IsBorrowed && IsTiedToAddresses && All.All(pin => pin.Ipv6Address != shown.Ipv6Address);
        return Has(shown.Fingerprint) || isNewOnThisMachine || isAtNewAddress;
    }

    /// <summary>Adds a key, or notes where a known one was shown.</summary>
    public KeyPin With(KeyPin shown)
    {
        var known = All.Select(pin => pin.Fingerprint == shown.Fingerprint ? shown : pin);
        return Chain(Has(shown.Fingerprint) ? known : known.Append(shown))!;
    }

    /// <summary>Whether a key is known only at IPv6 addresses, and this is one of them.</summary>
    public bool IsBestReachedAt(IPAddress address) =>
        All.All(pin => pin.Ipv6Address is not null)
        && All.Any(pin => pin.Ipv6Address == NetworkView.WithoutZone(address).ToString());
}
