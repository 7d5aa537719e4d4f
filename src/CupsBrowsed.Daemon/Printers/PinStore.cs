using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Sightings;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// The pinned keys of each device, and the devices that may bear each name. Both outlive the printer's absence, which
/// is when an impostor would try. Every method may throw <see cref="IOException"/>.
/// </summary>
internal sealed class PinStore(IStateFiles files, ILogger log)
{
    /// <summary>Of names, and of devices. Old pins are never evicted, or a flood of new printers could flush them.</summary>
    public const int MaxPins = 20_000;

    private const int Version = 1;
    private const int MaxDevicesPerName = 64;
    private const int MaxReplacedKeys = 8;

    /// <summary>The first bearer of a name, where an earlier release pinned a key without noting whose it was.</summary>
    private const string UnknownDevice = "";

    private readonly StoredDocuments<StoredPin> names = new(
        files,
        "pins",
        PrinterFilesJson.Default.StoredPin,
        Version,
        log
    );
    private readonly StoredDocuments<StoredKeys> devices = new(
        files,
        "keys",
        PrinterFilesJson.Default.StoredKeys,
        Version,
        log
    );
    private readonly Lock gate = new();
    private int? nameCount;
    private int? deviceCount;

    /// <summary>Whose keys a printer shows. Those of a CUPS server belong to its host, and not to each of its queues.</summary>
    public static string OwnerOf(PrinterProfile printer)
    {
        var best = printer.Best;
        var owner = best.IsCupsQueue
            ? $"{best.Host}:{best.Port}"
            : best.Identity.Uuid ?? $"{best.Host} {best.Identity.Model}";
        return owner.ToLowerInvariant();
    }

    /// <summary>What the printer has to show before it gets a job; null before its first use.</summary>
    public KeyPin? Load(PrinterProfile printer)
    {
        lock (gate)
        {
            return PinOf(printer, names.Load(printer.Label), devices.Load(OwnerOf(printer)));
        }
    }

    /// <summary>Notes a key that the printer showed, and tells whether it may show that one.</summary>
    public bool TryPin(PrinterProfile printer, KeyPin shown)
    {
        lock (gate)
        {
            var (name, device) = (names.Load(printer.Label), devices.Load(OwnerOf(printer)));
            var pin = PinOf(printer, name, device);
            if (pin?.Admits(shown) == false)
            {
                return false;
            }

            var own = device?.Key ?? (pin is { IsBorrowed: false } ? pin : null);
            SaveKeys(printer, device, own?.With(shown) ?? shown, replaced: null);
            SaveName(printer, name is { Devices: null } ? name with { Devices = [] } : name, shown);
            return true;
        }
    }

    /// <summary>Takes a key on somebody's word, in the place of the device's earlier ones. Null gives up TLS.</summary>
    public void Replace(PrinterProfile printer, KeyPin? shown)
    {
        lock (gate)
        {
            var (name, device) = (names.Load(printer.Label), devices.Load(OwnerOf(printer)));
            if (!printer.Best.IsCupsQueue || shown is null)
            {
                SaveKeys(printer, device, shown, replaced: null);
                SaveName(printer, name is { Devices: null } ? name with { Devices = [UnknownDevice] } : name, shown);
                return;
            }

            // Two networks can each have a server of one name. Only the key that this very queue had is given up.
            var replaced = name is not null && IsFirstBearer(printer, name) ? name.Key.Fingerprint : null;
            var kept = KeyPin.Chain((device?.Key?.All ?? []).Where(pin => pin.Fingerprint != replaced));
            SaveKeys(printer, device, kept?.With(shown) ?? shown, replaced == shown.Fingerprint ? null : replaced);
            SaveName(printer, name, shown);
        }
    }

    private static KeyPin? PinOf(PrinterProfile printer, StoredPin? name, StoredKeys? device)
    {
        var pin = name switch
        {
            null => device?.Key,
            { Devices: null } when device?.Replaced?.Contains(name.Key.Fingerprint) != true => name.Key,
            { Devices: { } bearers } when !bearers.Contains(OwnerOf(printer)) => name.Key with { IsBorrowed = true },
            _ => device is null ? name.Key : device.Key,
        };
        return pin is not null && printer.Best.IsCupsQueue ? pin with { Resource = printer.Best.Resource } : pin;
    }

    private static bool IsFirstBearer(PrinterProfile printer, StoredPin name) =>
        name.Devices is null or []
        || (name.Devices[0] == OwnerOf(printer) && (name.Uuid is null || name.Uuid == printer.Best.Identity.Uuid));

    private static void Count(ref int? count, Func<int> stored)
    {
        count ??= stored();
        count = count < MaxPins ? count + 1 : throw new IOException($"{MaxPins} keys are pinned, which is the limit");
    }

    private void SaveKeys(PrinterProfile printer, StoredKeys? before, KeyPin? keys, string? replaced)
    {
        if (keys is not null && printer.Best.IsCupsQueue)
        {
            keys = KeyPin.Chain(keys.All.Select(pin => pin with { Resource = "" }));
        }

        if (before is null)
        {
            Count(ref deviceCount, () => devices.Count);
        }
        else if (before.Key == keys && replaced is null)
        {
            return;
        }

        var earlier = before?.Replaced;
        var allReplaced = replaced is null ? earlier : [.. (earlier ?? []).Append(replaced).TakeLast(MaxReplacedKeys)];

        // A first pin stands in its name's file too, so only one of the two has to wait for the disk.
        var isFirstUse = before is null && names.Load(printer.Label) is null;
        devices.Save(OwnerOf(printer), new StoredKeys(Version, OwnerOf(printer), keys, allReplaced), !isFirstUse);
    }

    private void SaveName(PrinterProfile printer, StoredPin? before, KeyPin? shown)
    {
        var isFirst = before is null || IsFirstBearer(printer, before);
        if (isFirst && shown is null)
        {
            names.Delete(printer.Label);
            return;
        }

        var (owner, bearers) = (OwnerOf(printer), before?.Devices ?? []);
        var key = isFirst ? shown! : before!.Key;
        if (before is null)
        {
            Count(ref nameCount, () => names.Count);
        }
        else if (before.Key == key && bearers.Contains(owner))
        {
            return;
        }

        if (!bearers.Contains(owner))
        {
            bearers = [.. bearers.Take(1), .. bearers.Skip(1).TakeLast(MaxDevicesPerName - 2), owner];
        }

        var uuid = isFirst ? printer.Best.Identity.Uuid : before!.Uuid;
        names.Save(printer.Label, new StoredPin(Version, printer.Label, key, bearers, uuid), durable: true);
    }
}

/// <param name="Version">The format's.</param>
/// <param name="Printer">The name.</param>
/// <param name="Key">What its first bearer last showed. Another device has to show that too, or be accepted.</param>
/// <param name="Devices">
/// The owners of keys that may bear it, the first one first. Null until it is seen again after an upgrade.
/// </param>
/// <param name="Uuid">Its first bearer's.</param>
internal sealed record StoredPin(
    int Version,
    string Printer,
    KeyPin Key,
    string[]? Devices = null,
    string? Uuid = null
);

/// <param name="Version">The format's.</param>
/// <param name="Device">The owner.</param>
/// <param name="Key">Null once it is accepted without TLS.</param>
/// <param name="Replaced">A server's earlier keys, which the pins of its absent queues may still hold.</param>
internal sealed record StoredKeys(int Version, string Device, KeyPin? Key = null, string[]? Replaced = null);
