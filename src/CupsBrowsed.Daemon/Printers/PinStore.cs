using CupsBrowsed.Daemon.Platform.Storage;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// The pinned keys, one file for each printer. They outlive the printer's absence, which is when a stand-in would try.
/// </summary>
internal sealed class PinStore(IStateFiles files, ILogger log)
{
    /// <summary>Old pins are never evicted, or a flood of new printers could flush them.</summary>
    public const int MaxPins = 20_000;

    private const int Version = 1;

    private readonly StoredDocuments<StoredPin> documents = new(
        files,
        "pins",
        PrinterFilesJson.Default.StoredPin,
        Version,
        log
    );
    private readonly Lock gate = new();
    private int? count;

    /// <exception cref="IOException">There may be a pin that cannot be read.</exception>
    public KeyPin? Load(string printer) => documents.Load(printer)?.Key;

    /// <exception cref="IOException">It cannot be stored.</exception>
    public void Save(string printer, KeyPin? pin)
    {
        lock (gate)
        {
            count ??= documents.Count;
            var isNew = Load(printer) is null;
            if (pin is null)
            {
                documents.Delete(printer);
                return;
            }

            if (isNew && count >= MaxPins)
            {
                throw new IOException($"{MaxPins} keys are pinned, which is the limit");
            }

            documents.Save(printer, new StoredPin(Version, printer, pin), durable: true);
            count += isNew ? 1 : 0;
        }
    }
}

internal sealed record StoredPin(int Version, string Printer, KeyPin Key);
