namespace CupsBrowsed.Ipp;

/// <summary>The values of <c>printer-state</c>.</summary>
public enum IppPrinterState
{
    Idle = 3,
    Processing = 4,
    Stopped = 5,
}

/// <summary>The values of <c>job-state</c>.</summary>
public enum IppJobState
{
    Pending = 3,
    Held = 4,
    Processing = 5,
    Stopped = 6,
    Canceled = 7,
    Aborted = 8,
    Completed = 9,
}
