namespace CupsBrowsed.Lab;

/// <summary>The lab could not do as asked, or what it waited for never came.</summary>
public sealed class LabException(string message) : Exception(message);
