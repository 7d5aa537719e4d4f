using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>
/// Gives equal capabilities one instance. A site has many printers and few models, and an unchanged answer then changes
/// nothing.
/// </summary>
internal sealed class CapabilityPool
{
    private const int MaxModels = 512;

    private readonly HashSet<PrinterCapabilities> models = [];
    private readonly Lock gate = new();

    public PrinterCapabilities Share(PrinterCapabilities capabilities)
    {
        lock (gate)
        {
            if (models.TryGetValue(capabilities, out var known))
            {
                return known;
            }

            if (models.Count >= MaxModels)
            {
                models.Clear();
            }

            models.Add(capabilities);
            return capabilities;
        }
    }
}
